package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stark.agent.image.PodFacts;
import dev.stark.agent.image.PullAccess;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.Digests;
import dev.stark.crypto.OpenedPayload;
import dev.stark.crypto.OpenedSecrets;
import dev.stark.domain.container.Containers;
import dev.stark.domain.secret.SecretLayout;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.HeldVersion;
import dev.stark.schemas.Wire;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.SecretBinding;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A pod's latest delivery. It is kept sealed, on tmpfs and off the heap, and opened for a moment at each use: the pod must
 * be restartable without the server.
 *
 * @param prints for each container and each secret, a digest of what it puts into each variable and mount
 * @param hold why no process may be started on it
 */
record SealedDelivery(
        PodFacts pod,
        boolean ofService,
        List<HeldVersion> versions,
        Map<String, Map<String, Map<String, String>>> prints,
        Optional<String> hold,
        List<ExternalTarget> externals,
        Path file,
        DeliveryOpener opener) {
    static SealedDelivery keep(
            PodDelivery delivery, RunPod order, OpenedPayload opened, Path file, DeliveryOpener opener)
            throws IOException {
        Path draft = Files.write(file.resolveSibling(file.getFileName() + ".next"), Wire.encode(delivery));
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        return of(delivery, order, opened, file, opener);
    }

    /** One that an earlier agent kept. */
    static SealedDelivery read(Path file, DeliveryOpener opener) throws IOException {
        PodDelivery delivery = Wire.decode(PodDelivery.class, Files.readAllBytes(file));
        RunPod order = (RunPod) delivery.getOrder();
        try (OpenedPayload opened = opener.open(delivery, order)) {
            return of(delivery, order, opened, file, opener);
        }
    }

    private static SealedDelivery of(
            PodDelivery delivery, RunPod order, OpenedPayload opened, Path file, DeliveryOpener opener) {
        boolean images = Containers.haveImages(opened.spec());
        Map<String, Map<String, Map<String, String>>> prints = Containers.of(opened.spec()).stream()
                .collect(Collectors.toMap(
                        Container::getName, container -> printsOf(opened.secretsOf(container.getName()), images)));
        List<HeldVersion> versions = order.getSecrets().stream()
                .map(secret -> new HeldVersion(secret.getSecretId(), secret.getName(), secret.getVersion()))
                .toList();
        return new SealedDelivery(
                new PodFacts(delivery.getPodId(), delivery.getNamespace(), opened.spec(), opened.serviceName()),
                opened.ofService(),
                versions,
                prints,
                Optional.ofNullable(order.getHold()),
                opened.externals(),
                file,
                opener);
    }

    static boolean isMount(String place) {
        return place.startsWith("/");
    }

    PodSpec spec() {
        return pod.spec();
    }

    Map<String, Map<String, String>> printsOf(Container container) {
        return requireNonNull(prints.get(container.getName()));
    }

    OpenedPayload open() throws IOException {
        PodDelivery delivery = Wire.decode(PodDelivery.class, Files.readAllBytes(file));
        return opener.open(delivery, (RunPod) delivery.getOrder());
    }

    PullAccess pullAccess() throws IOException {
        Set<String> names = spec().getSecrets().stream()
                .filter(SecretBinding::getPull)
                .map(SecretBinding::getSecret)
                .collect(Collectors.toSet());
        try (OpenedPayload payload = open()) {
            SecretValues docker = payload.secrets().mounts().get(SecretLayout.DOCKER_DIRECTORY);
            return new PullAccess(
                    pod.namespace(),
                    versions.stream()
                            .filter(version -> names.contains(version.name()))
                            .map(HeldVersion::secretId)
                            .collect(Collectors.toSet()),
                    docker == null
                            ? new byte[0]
                            : docker.get("config.json").reveal().clone());
        }
    }

    /** The same content under a second name, which later deliveries do not replace. */
    SealedDelivery linkedAt(Path other) throws IOException {
        return new SealedDelivery(
                pod, ofService, versions, prints, hold, externals, Files.createLink(other, file), opener);
    }

    /** The registry logins of a pod with images fill nothing in a container. */
    private static Map<String, Map<String, String>> printsOf(OpenedSecrets opened, boolean images) {
        Map<String, Map<String, String>> prints = new HashMap<>();
        opened.places()
                .forEach((secret, places) -> prints.put(
                        secret,
                        places.stream()
                                .distinct()
                                .filter(place -> !(images && place.equals(SecretLayout.DOCKER_DIRECTORY)))
                                .collect(Collectors.toMap(place -> place, place -> print(place, opened)))));
        return prints;
    }

    private static String print(String place, OpenedSecrets opened) {
        if (!isMount(place)) {
            return HexFormat.of()
                    .formatHex(Digests.sha256(opened.env().get(place).reveal()));
        }
        return print(requireNonNull(opened.mounts().get(place)));
    }

    static String print(SecretValues files) {
        return files.keys().stream()
                .map(name -> name + ":"
                        + HexFormat.of()
                                .formatHex(Digests.sha256(files.get(name).reveal())))
                .collect(joining(" "));
    }
}
