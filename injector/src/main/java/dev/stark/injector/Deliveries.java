package dev.stark.injector;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.Rejections;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.SecretValues;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.crypto.DeliverySigner;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.HoldPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.payload.SecretMount;
import dev.stark.schemas.payload.Signature;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.VolumeInjection;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.store.InjectedPod;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;

/** Makes the deliveries for one change: look up, check, decrypt, build, seal. Closing wipes what was decrypted. */
final class Deliveries implements AutoCloseable {
    private final String namespace;
    private final Inputs inputs;
    private final ClusterKeys keys;

    /** Replicas come one after another, so the last pod's secrets are kept for the next. */
    private final Map<String, Opened> opened = new HashMap<>();

    Deliveries(String namespace, Inputs inputs, ClusterKeys keys) {
        this.namespace = namespace;
        this.inputs = inputs;
        this.keys = keys;
    }

    /** Empty while a data key has yet to arrive; its arrival asks again. */
    Optional<byte[]> of(InjectedPod pod, Placement node) {
        return order(pod, node)
                .map(order -> keys.deliveries()
                        .sign(new PodDelivery(
                                node.getNodeId(),
                                pod.getCreated().getPodId(),
                                namespace,
                                pod.getRevision(),
                                order,
                                new Signature())));
    }

    @Override
    public void close() {
        keepOnly(List.of());
    }

    private Optional<SpecificRecord> order(InjectedPod pod, Placement node) {
        Integer graceSeconds = pod.getGraceSeconds();
        if (graceSeconds != null) {
            return Optional.of(new EndPod(graceSeconds));
        }
        List<String> names = pod.getCreated().getSpec().getSecrets().stream()
                .map(SecretBinding::getSecret)
                .toList();
        keepOnly(names);
        SortedMap<String, SecretVersion> versions = new TreeMap<>();
        for (String name : names) {
            if (!opened.containsKey(name)) {
                EncryptedVersion content = inputs.secret(namespace, name).orElse(null);
                if (content == null) {
                    return Optional.of(new HoldPod("secret " + Rejections.quote(name) + " was deleted"));
                }
                WrappedKey key =
                        inputs.dataKey(DataKeyName.of(namespace, content)).orElse(null);
                if (key == null) {
                    return Optional.empty();
                }
                try {
                    opened.put(
                            name,
                            new Opened(
                                    content.getSecretId(),
                                    content.getVersion(),
                                    keys.secrets().decrypt(namespace, content, key)));
                } catch (UnreadableRecordException e) {
                    return Optional.of(
                            new HoldPod("secret " + Rejections.quote(name) + " is refused, as " + e.getMessage()));
                }
            }
            versions.put(name, requireNonNull(opened.get(name)).version());
        }
        return Optional.of(Bindings.conflict(versions)
                .<SpecificRecord>map(conflict -> new HoldPod(conflict.getMessage()))
                .orElseGet(() -> run(pod, node, versions.keySet())));
    }

    private RunPod run(InjectedPod pod, Placement node, Set<String> names) {
        Map<String, ByteBuffer> env = new TreeMap<>();
        List<SecretMount> mounts = new ArrayList<>();
        List<HeldSecret> held = new ArrayList<>();
        for (String name : names) {
            Opened secret = requireNonNull(opened.get(name));
            Injection injection = secret.version().getInjection();
            Map<String, ByteBuffer> delivered = new TreeMap<>();
            secret.values()
                    .keys()
                    .forEach(key -> delivered.put(
                            Injections.target(injection, key),
                            ByteBuffer.wrap(secret.values().get(key).reveal())));
            if (injection.getMode() instanceof VolumeInjection volume) {
                mounts.add(new SecretMount(volume.getMountPath(), delivered));
            } else {
                env.putAll(delivered);
            }
            held.add(new HeldSecret(secret.id(), name, secret.version().getNumber()));
        }
        PodCreated created = pod.getCreated();
        String service = Optional.ofNullable(created.getOwner())
                .map(Owner::getServiceName)
                .orElse(null);
        PodSecretPayload payload = new PodSecretPayload(created.getSpec().getCommand(), service, env, mounts);
        return new RunPod(held, DeliverySigner.seal(payload, node, created.getPodId(), pod.getRevision()));
    }

    private void keepOnly(List<String> names) {
        opened.entrySet().stream()
                .filter(entry -> !names.contains(entry.getKey()))
                .forEach(entry -> entry.getValue().values().close());
        opened.keySet().retainAll(names);
    }

    private record Opened(UUID id, SecretVersion version, SecretValues values) {}
}
