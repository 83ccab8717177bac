package dev.stark.injector;

import static java.util.Objects.requireNonNull;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.DeliverySigner;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.PodLayout;
import dev.stark.domain.secret.SecretLayout;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.SecretValues;
import dev.stark.events.kafka.DataKeys;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.ContainerSecrets;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.payload.SecretMount;
import dev.stark.schemas.payload.Signature;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.store.InjectedPod;
import dev.stark.schemas.store.InjectedSecret;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Makes the deliveries for one change: look up, check, decrypt, build, seal. Closing wipes what was decrypted. */
final class DeliveryBuilder implements AutoCloseable {
    private final String namespace;
    private final DeliveryInputs inputs;
    private final ClusterKeys keys;
    private final DataKeys dataKeys;
    private final Ciphertexts ciphertexts;
    private final Map<ByteBuffer, NodeKey.Recipient> recipients = new HashMap<>();
    private @Nullable List<ExternalTarget> externals;

    /** Replicas come one after another, so the last pod's secrets are kept for the next. */
    private final Map<String, Opened> opened = new TreeMap<>();

    DeliveryBuilder(
            String namespace, DeliveryInputs inputs, ClusterKeys keys, DataKeys dataKeys, Ciphertexts ciphertexts) {
        this.dataKeys = dataKeys;
        this.ciphertexts = ciphertexts;
        this.namespace = namespace;
        this.inputs = inputs;
        this.keys = keys;
    }

    /** Empty while a data key has yet to arrive, or if a version is destroyed. The key or the later event asks again. */
    Optional<byte[]> build(InjectedPod pod, Placement node) {
        return order(pod, node)
                .map(order -> keys.deliveries()
                        .sign(new PodDelivery(
                                node.getNodeId(),
                                pod.getCreated().getPodId(),
                                namespace,
                                keys.epoch(),
                                pod.getRevision(),
                                order,
                                new Signature())));
    }

    @Override
    public void close() {
        wipeAllBut(List.of());
    }

    /** A secret that is deleted or does not decrypt is left out, so that the pod's others can still be rotated. */
    private Optional<SpecificRecord> order(InjectedPod pod, Placement node) {
        Integer graceSeconds = pod.getGraceSeconds();
        if (graceSeconds != null) {
            return Optional.of(new EndPod(graceSeconds));
        }
        PodSpec spec = pod.getCreated().getSpec();
        List<String> names = Bindings.secretsOf(spec);
        wipeAllBut(names);
        List<String> problems = new ArrayList<>();
        for (String name : names) {
            if (!opened.containsKey(name) && !decrypt(name, Bindings.needs(spec, name), problems)) {
                return Optional.empty();
            }
        }
        Map<String, SecretVersion> versions = new TreeMap<>();
        opened.forEach((name, secret) -> versions.put(name, secret.version()));
        PodLayout layout = new PodLayout(spec, versions);
        if (layout.conflict().isPresent()) {
            problems.add(layout.conflict().get().getMessage());
            layout = new PodLayout(spec, Map.of());
        }
        // On hold, a running pod takes the files that it can, and no process is started.
        String hold = problems.stream().findFirst().orElse(null);
        return Optional.of(run(pod, node, layout, hold));
    }

    /** Returns false if the delivery must wait for a data key or a later version. A secret that cannot be had adds a problem. */
    private boolean decrypt(String name, boolean needed, List<String> problems) {
        InjectedSecret known = inputs.secret(namespace, name).orElse(null);
        Integer version = known == null ? null : known.getVersion();
        if (known == null || version == null) {
            if (needed) {
                problems.add(SecretNames.describe(name) + " was deleted");
            }
            return true;
        }
        EncryptedVersion content = ciphertexts.of(known.getSecretId(), version).orElse(null);
        if (content == null) {
            return false;
        }
        WrappedKey key = dataKeys.get(DataKeyName.of(namespace, content)).orElse(null);
        if (key == null) {
            return false;
        }
        try {
            SecretValues values = keys.secrets().decrypt(namespace, content, key);
            opened.put(name, new Opened(content.getSecretId(), content.getVersion(), values));
        } catch (UnreadableRecordException e) {
            problems.add(SecretNames.describe(name) + " is refused, as " + e.getMessage());
        }

        return true;
    }

    private RunPod run(InjectedPod pod, Placement node, PodLayout all, @Nullable String hold) {
        PodSpec spec = pod.getCreated().getSpec();
        Owner owner = pod.getCreated().getOwner();
        SecretLayout layout = all.of(spec.getContainerName());
        List<SecretMount> mounts = mountsOf(layout);
        Map<String, ContainerSecrets> others = new TreeMap<>();
        for (Container container : spec.getOtherContainers()) {
            SecretLayout own = all.of(container.getName());
            others.put(container.getName(), new ContainerSecrets(fill(own.variables()), mountsOf(own), own.places()));
        }
        List<HeldSecret> held = all.secrets()
                .filter(opened::containsKey)
                .map(name -> new HeldSecret(
                        secret(name).id(), name, secret(name).version().getNumber()))
                .toList();
        try (Plaintext docker = layout.registries().isEmpty()
                ? null
                : DockerConfig.of(layout.registries().stream()
                        .map(name -> secret(name).values())
                        .toList())) {
            if (docker != null) {
                mounts.add(new SecretMount(
                        SecretLayout.DOCKER_DIRECTORY,
                        Map.of("config.json", ByteBuffer.wrap(docker.reveal())),
                        Map.of()));
            }
            PodSecretPayload payload = new PodSecretPayload(
                    spec,
                    fill(layout.variables()),
                    mounts,
                    owner != null,
                    layout.places(),
                    externals(),
                    others,
                    owner == null ? null : owner.getServiceName());
            return new RunPod(
                    held,
                    DeliverySigner.seal(
                            payload,
                            node.getNodeId(),
                            recipient(node),
                            pod.getCreated().getPodId(),
                            pod.getRevision()),
                    hold,
                    pod.getRestartPermit());
        }
    }

    private List<SecretMount> mountsOf(SecretLayout layout) {
        List<SecretMount> mounts = new ArrayList<>();
        layout.mounts().forEach((path, files) -> mounts.add(new SecretMount(path, fill(files), layout.modesAt(path))));
        return mounts;
    }

    private Map<String, ByteBuffer> fill(Map<String, SecretLayout.Source> places) {
        Map<String, ByteBuffer> filled = new TreeMap<>();
        places.forEach((name, source) -> filled.put(
                name,
                ByteBuffer.wrap(
                        secret(source.secret()).values().get(source.key()).reveal())));
        return filled;
    }

    private NodeKey.Recipient recipient(Placement node) {
        return recipients.computeIfAbsent(node.getPublicKey(), key -> new NodeKey.Recipient(Wire.bytesOf(key)));
    }

    private List<ExternalTarget> externals() {
        if (externals == null) {
            externals = inputs.externals(namespace);
        }
        return externals;
    }

    private Opened secret(String name) {
        return requireNonNull(opened.get(name));
    }

    private void wipeAllBut(List<String> names) {
        opened.entrySet().stream()
                .filter(entry -> !names.contains(entry.getKey()))
                .forEach(entry -> entry.getValue().values().close());
        opened.keySet().retainAll(names);
    }

    private record Opened(UUID id, SecretVersion version, SecretValues values) {}
}
