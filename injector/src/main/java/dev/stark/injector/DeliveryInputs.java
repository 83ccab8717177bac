package dev.stark.injector;

import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Bindings;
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
import dev.stark.schemas.pod.PodRemoved;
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

/** What deliveries are made from, as a fold of the events, and which pods an event bears on. */
final class DeliveryInputs {
    /** They lie beside the read models, among the rows that a replay does not make. */
    private static final String TABLES = "~injector-";

    private final Table<InjectedPod> pods;
    private final Table<InjectedSecret> secrets;
    private final Table<Pointer> podsOfSecret;
    private final Table<InjectedExternal> externals;

    DeliveryInputs(Rows rows) {
        pods = new Table<>(rows, TABLES + "pod", InjectedPod.class);
        secrets = new Table<>(rows, TABLES + "secret", InjectedSecret.class);
        podsOfSecret = new Table<>(rows, TABLES + "secret-pod", Pointer.class);
        externals = new Table<>(rows, TABLES + "external", InjectedExternal.class);
    }

    List<ExternalTarget> externals(String namespace) {
        return externals.list(Table.key(namespace)).stream()
                .flatMap(known -> Stream.ofNullable(known.getTarget()))
                .toList();
    }

    Optional<InjectedSecret> secret(String namespace, String name) {
        return secrets.get(Table.key(namespace, name));
    }

    /** A pod's key is its namespace and its id. */
    Optional<InjectedPod> pod(String key) {
        return pods.get(key);
    }

    List<String> allPods() {
        return pods.keys("");
    }

    /** The keys of those that are placed and not yet told to stop. */
    List<String> podsUsing(String namespace, String secret) {
        return podsOfSecret.list(Table.key(namespace, secret)).stream()
                .map(Pointer::getKey)
                .toList();
    }

    /** The keys of the pods whose delivery the event changes. If the rows are past it, later events cover those that have gone since. */
    List<String> podsChangedBy(Event event) {
        Object body = event.getBody();
        if (body instanceof ExternalServiceCreated
                || body instanceof ExternalServiceUpdated
                || body instanceof ExternalServiceDeleted
                || body instanceof StreamRestored) {
            return pods.keys(Table.key(event.getStream()));
        }
        return secretOf(body)
                .map(secret -> podsUsing(event.getStream(), secret))
                .or(() -> podOf(body).map(id -> List.of(Table.key(event.getStream(), id))))
                .orElse(List.of());
    }

    /** Each pod whose delivery changes gets the event's sequence number as its revision. */
    void apply(Event event) {
        note(event);
        for (String key : podsChangedBy(event)) {
            pods.get(key).ifPresent(pod -> revise(key, pod, event));
        }
    }

    private void note(Event event) {
        Object body = event.getBody();
        if (body instanceof SecretCreated created) {
            putSecret(created.getContent(), event);
        } else if (body instanceof SecretUpdated updated) {
            putSecret(updated.getContent(), event);
        } else if (body instanceof SecretDeleted deleted) {
            secrets.delete(Table.key(event.getStream(), deleted.getName()));
        } else if (body instanceof ExternalServiceCreated created) {
            putExternal(created.getTarget(), event);
        } else if (body instanceof ExternalServiceUpdated updated) {
            putExternal(updated.getTarget(), event);
        } else if (body instanceof ExternalServiceDeleted deleted) {
            externals.delete(Table.key(event.getStream(), deleted.getName()));
        } else if (body instanceof PodCreated created) {
            pods.put(
                    Table.key(event.getStream(), created.getPodId()),
                    new InjectedPod(created, null, null, 0L, event.getSequence()));
        }
    }

    private void revise(String key, InjectedPod pod, Event event) {
        Object body = event.getBody();
        if (body instanceof PodScheduled scheduled) {
            pod.setPlacement(scheduled.getPlacement());
            useKeys(event.getStream(), pod).forEach(use -> podsOfSecret.put(use, new Pointer(key)));
        } else if (body instanceof PodRestartAllowed) {
            pod.setRestartPermit(event.getSequence());
        } else if (body instanceof PodStopRequested
                || body instanceof PodConditionChanged
                || body instanceof PodRemoved) {
            pod.setGraceSeconds(
                    body instanceof PodStopRequested stop
                            ? stop.getGraceSeconds()
                            : pod.getCreated().getSpec().getLifecycle().getGraceSeconds());
            useKeys(event.getStream(), pod).forEach(podsOfSecret::delete);
        }
        pod.setRevision(event.getSequence());
        if (body instanceof PodRemoved) {
            pods.delete(key);
        } else {
            pods.put(key, pod);
        }
    }

    private static Optional<String> secretOf(Object body) {
        if (body instanceof SecretCreated created) {
            return Optional.of(created.getContent().getName());
        }
        if (body instanceof SecretUpdated updated) {
            return Optional.of(updated.getContent().getName());
        }
        return body instanceof SecretDeleted deleted ? Optional.of(deleted.getName()) : Optional.empty();
    }

    private static Optional<UUID> podOf(Object body) {
        if (body instanceof PodScheduled scheduled) {
            return Optional.of(scheduled.getPodId());
        }
        if (body instanceof PodRestartAllowed allowed) {
            return Optional.of(allowed.getPodId());
        }
        if (body instanceof PodStopRequested stop) {
            return Optional.of(stop.getPodId());
        }
        if (body instanceof PodConditionChanged changed
                && PodLifecycle.isFinished(changed.getCondition().getStatus())) {
            return Optional.of(changed.getPodId());
        }
        return body instanceof PodRemoved removed ? Optional.of(removed.getPodId()) : Optional.empty();
    }

    private void putSecret(EncryptedVersion content, Event event) {
        secrets.put(
                Table.key(event.getStream(), content.getName()),
                new InjectedSecret(content.getSecretId(), content.getVersion().getNumber(), event.getSequence()));
    }

    private void putExternal(ExternalTarget target, Event event) {
        externals.put(
                Table.key(event.getStream(), target.getName()), new InjectedExternal(target, event.getSequence()));
    }

    private static List<String> useKeys(String namespace, InjectedPod pod) {
        return Bindings.secretsOf(pod.getCreated().getSpec()).stream()
                .map(secret -> Table.key(namespace, secret, pod.getCreated().getPodId()))
                .toList();
    }
}
