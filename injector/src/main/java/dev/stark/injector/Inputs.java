package dev.stark.injector;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.pod.PodLife;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.schemas.cluster.StreamRestored;
import dev.stark.schemas.external.ExternalServiceCreated;
import dev.stark.schemas.external.ExternalServiceDeleted;
import dev.stark.schemas.external.ExternalServiceUpdated;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.store.InjectedExternal;
import dev.stark.schemas.store.InjectedPod;
import dev.stark.schemas.store.InjectedSecret;
import dev.stark.schemas.store.Pointer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What deliveries are made from, and which pods an event or a key bears on. A pod's row is always written after the rows that
 * belong to it, so a crash that keeps only the earlier writes leaves no pod ahead of its secrets.
 */
final class Inputs {
    private final Table<InjectedPod> pods;
    private final Table<InjectedSecret> secrets;
    private final Table<Pointer> podsOfSecret;
    private final Table<InjectedExternal> externals;

    /** A row stays when its key comes, so that the key's record still delivers if a crash has it read again. */
    private final Table<Pointer> awaitedKeys;

    Inputs(Rows rows) {
        pods = new Table<>(rows, "pod", InjectedPod.class);
        secrets = new Table<>(rows, "secret", InjectedSecret.class);
        podsOfSecret = new Table<>(rows, "secret-pod", Pointer.class);
        externals = new Table<>(rows, "external", InjectedExternal.class);
        awaitedKeys = new Table<>(rows, "awaited-key", Pointer.class);
    }

    List<ExternalTarget> externals(String namespace) {
        return externals.list(Table.key(namespace)).stream()
                .flatMap(known -> Stream.ofNullable(known.getTarget()))
                .toList();
    }

    Optional<InjectedSecret> secret(String namespace, String name) {
        return secrets.get(Table.key(namespace, name));
    }

    /** Notes that a pod's delivery lacked this version's data key. */
    void awaitKey(DataKeyName name) {
        awaitedKeys.put(Table.key(name.namespace(), name.secret()), new Pointer(name.toString()));
    }

    /** Returns the pods that may have waited for this key. Mostly none did, as it was in memory before its event came. */
    List<InjectedPod> keyHasCome(DataKeyName name) {
        String secret = Table.key(name.namespace(), name.secret());
        return awaitedKeys
                        .get(secret)
                        .filter(awaited -> awaited.getKey().equals(name.toString()))
                        .isPresent()
                ? pods.resolve(podsOfSecret.list(secret))
                : List.of();
    }

    /** Returns the pods whose delivery changes, each with the event's sequence number as its revision. */
    List<InjectedPod> apply(Event event) {
        Object body = event.getBody();
        if (body instanceof SecretCreated created) {
            return putSecret(created.getContent(), event);
        }
        if (body instanceof SecretUpdated updated) {
            return putSecret(updated.getContent(), event);
        }
        if (body instanceof SecretDeleted deleted) {
            return putSecret(deleted.getName(), deleted.getSecretId(), null, event);
        }
        if (body instanceof ExternalServiceCreated created) {
            return putExternal(created.getTarget().getName(), created.getTarget(), event);
        }
        if (body instanceof ExternalServiceUpdated updated) {
            return putExternal(updated.getTarget().getName(), updated.getTarget(), event);
        }
        if (body instanceof ExternalServiceDeleted deleted) {
            return putExternal(deleted.getName(), null, event);
        }
        if (body instanceof PodCreated created) {
            pods.put(
                    Table.key(event.getStream(), created.getPodId()),
                    new InjectedPod(created, null, null, 0L, event.getSequence()));
        } else if (body instanceof PodScheduled scheduled) {
            return revise(Table.key(event.getStream(), scheduled.getPodId()), event, pod -> {
                pod.setPlacement(scheduled.getPlacement());
                Pointer pointer = new Pointer(Table.key(event.getStream(), scheduled.getPodId()));
                useKeys(event.getStream(), pod).forEach(key -> podsOfSecret.put(key, pointer));
            });
        } else if (body instanceof PodRestartAllowed allowed) {
            return revise(
                    Table.key(event.getStream(), allowed.getPodId()),
                    event,
                    pod -> pod.setRestartPermit(event.getSequence()));
        } else if (body instanceof StreamRestored) {
            return reviseAll(event);
        } else if (body instanceof PodStopRequested stop) {
            return end(stop.getPodId(), stop.getGraceSeconds(), event);
        } else if (body instanceof PodConditionChanged changed
                && PodLife.isFinished(changed.getCondition().getStatus())) {
            return end(changed.getPodId(), null, event);
        }
        return List.of();
    }

    Optional<InjectedPod> remove(String namespace, UUID podId) {
        Optional<InjectedPod> pod = pods.get(Table.key(namespace, podId));
        pod.ifPresent(found -> useKeys(namespace, found).forEach(podsOfSecret::delete));
        pods.delete(Table.key(namespace, podId));
        return pod;
    }

    private List<InjectedPod> putSecret(EncryptedVersion content, Event event) {
        return putSecret(
                content.getName(), content.getSecretId(), content.getVersion().getNumber(), event);
    }

    /** An event that is read again must not bring an old version back, which its key would then deliver as the newest. */
    private List<InjectedPod> putSecret(String secret, UUID id, @Nullable Integer version, Event event) {
        String key = Table.key(event.getStream(), secret);
        if (secrets.get(key)
                .filter(known -> known.getSequence() > event.getSequence())
                .isPresent()) {
            return List.of();
        }
        secrets.put(key, new InjectedSecret(id, version, event.getSequence()));
        if (version == null) {
            awaitedKeys.delete(key);
        }
        return podsOfSecret.list(Table.key(event.getStream(), secret)).stream()
                .flatMap(user -> revise(user.getKey(), event, pod -> {}).stream())
                .toList();
    }

    private List<InjectedPod> putExternal(String name, @Nullable ExternalTarget target, Event event) {
        String key = Table.key(event.getStream(), name);
        if (externals
                .get(key)
                .filter(known -> known.getSequence() > event.getSequence())
                .isPresent()) {
            return List.of();
        }
        externals.put(key, new InjectedExternal(target, event.getSequence()));
        return reviseAll(event);
    }

    private List<InjectedPod> reviseAll(Event event) {
        return pods.keys(Table.key(event.getStream())).stream()
                .flatMap(key -> revise(key, event, pod -> {}).stream())
                .toList();
    }

    /** @param graceSeconds null for the pod's own */
    private List<InjectedPod> end(UUID podId, @Nullable Integer graceSeconds, Event event) {
        return revise(Table.key(event.getStream(), podId), event, pod -> {
            pod.setGraceSeconds(requireNonNullElse(
                    graceSeconds, pod.getCreated().getSpec().getLifecycle().getGraceSeconds()));
            useKeys(event.getStream(), pod).forEach(podsOfSecret::delete);
        });
    }

    /** A pod whose revision is past the event is being read about again, and already has a later delivery. */
    private List<InjectedPod> revise(String key, Event event, java.util.function.Consumer<InjectedPod> change) {
        InjectedPod pod = pods.get(key).orElse(null);
        if (pod == null || pod.getRevision() > event.getSequence()) {
            return List.of();
        }
        change.accept(pod);
        pod.setRevision(event.getSequence());
        pods.put(key, pod);
        return List.of(pod);
    }

    private static List<String> useKeys(String namespace, InjectedPod pod) {
        return Bindings.secretsOf(pod.getCreated().getSpec()).stream()
                .map(secret -> Table.key(namespace, secret, pod.getCreated().getPodId()))
                .toList();
    }
}
