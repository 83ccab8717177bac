package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.Digests;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.HeldVersion;
import dev.stark.schemas.Wire;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.PodSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A pod's latest delivery. It is kept sealed, on tmpfs and off the heap, and opened for a moment at each use: the pod must
 * be restartable without the server.
 *
 * @param prints for each secret, a digest of what it puts into each variable and mount
 * @param hold why no process may be started on it
 */
record SealedDelivery(
        PodSpec spec,
        boolean ofService,
        List<HeldVersion> versions,
        Map<String, Map<String, String>> prints,
        Optional<String> hold,
        List<ExternalTarget> externals,
        Path file,
        DeliveryOpener opener) {
    static SealedDelivery keep(
            PodDelivery delivery, RunPod order, OpenedPayload opened, Path file, DeliveryOpener opener)
            throws IOException {
        Path draft = Files.write(file.resolveSibling(file.getFileName() + ".next"), Wire.encode(delivery));
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        Map<String, Map<String, String>> prints = new HashMap<>();
        opened.secrets()
                .places()
                .forEach((secret, places) -> prints.put(
                        secret,
                        places.stream()
                                .distinct()
                                .collect(Collectors.toMap(place -> place, place -> print(place, opened)))));
        List<HeldVersion> versions = order.getSecrets().stream()
                .map(secret -> new HeldVersion(secret.getSecretId(), secret.getName(), secret.getVersion()))
                .toList();
        return new SealedDelivery(
                opened.spec(),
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

    OpenedPayload open() throws IOException {
        PodDelivery delivery = Wire.decode(PodDelivery.class, Files.readAllBytes(file));
        return opener.open(delivery, (RunPod) delivery.getOrder());
    }

    /** The same content under a second name, which later deliveries do not replace. */
    SealedDelivery linkedAt(Path other) throws IOException {
        return new SealedDelivery(
                spec, ofService, versions, prints, hold, externals, Files.createLink(other, file), opener);
    }

    private static String print(String place, OpenedPayload opened) {
        if (!isMount(place)) {
            return HexFormat.of()
                    .formatHex(Digests.sha256(opened.secrets().env().get(place).reveal()));
        }
        SecretValues files = requireNonNull(opened.secrets().mounts().get(place));
        return files.keys().stream()
                .map(name -> name + ":"
                        + HexFormat.of()
                                .formatHex(Digests.sha256(files.get(name).reveal())))
                .collect(joining(" "));
    }
}
