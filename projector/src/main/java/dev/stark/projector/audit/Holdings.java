package dev.stark.projector.audit;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.Exposure;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.store.Holding;
import dev.stark.schemas.store.Pointer;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Which versions were sent to which nodes. That follows from the log alone: a placed pod is sent the current version of each
 * of its secrets, then each new one until it is told to stop. A version is given up only on the node's own word.
 */
final class Holdings {
    private final State state;
    private final BiPredicate<Placement, String> wanted;
    private final Table<Holding> open;
    private final Table<Holding> all;
    private final Table<Pointer> podsOfSecret;

    /** @param wanted takes a node and a secret's name */
    Holdings(Rows rows, BiPredicate<Placement, String> wanted) {
        this.state = new State(rows);
        this.wanted = wanted;
        this.open = new Table<>(rows, "holding-open", Holding.class);
        this.all = new Table<>(rows, "holding", Holding.class);
        this.podsOfSecret = new Table<>(rows, "holding-pod", Pointer.class);
    }

    /** Call once the event is folded into the state. */
    void observe(Event event) {
        Object body = event.getBody();
        if (body instanceof PodScheduled scheduled) {
            placed(
                    state.pods().require(Table.key(event.getStream(), scheduled.getPodId())),
                    scheduled.getPlacement(),
                    event);
        } else if (body instanceof SecretCreated created) {
            changed(created.getContent().getName(), event);
        } else if (body instanceof SecretUpdated updated) {
            changed(updated.getContent().getName(), event);
        } else if (body instanceof PodSecretsApplied applied) {
            open.list(Table.key(applied.getPodId())).forEach(holding -> applied(holding, applied.getHeld(), event));
            state.pods()
                    .get(Table.key(event.getStream(), applied.getPodId()))
                    .ifPresent(pod -> applied.getHeld().forEach(held -> reported(pod, held, event)));
        } else if (body instanceof PodConditionChanged changed
                && event.getActor().getKind() == ActorKind.NODE
                && PodLifecycle.isFinished(changed.getCondition().getStatus())) {
            open.list(Table.key(changed.getPodId())).forEach(holding -> release(holding, event));
        }
    }

    /** One answer for each node and version, over the pods that had it within the filter's time range. */
    void report(AuditFilter filter, Consumer<Exposure> each) {
        AtomicReference<@Nullable Exposure> sum = new AtomicReference<>();
        AtomicReference<String> group = new AtomicReference<>("");
        all.forEach("", holding -> {
            Instant released = holding.getReleasedAt();
            if ((filter.until() == null || !holding.getSentAt().isAfter(filter.until()))
                    && (filter.since() == null || released == null || !released.isBefore(filter.since()))) {
                if (!group.getAndSet(groupOf(holding)).equals(groupOf(holding))) {
                    Optional.ofNullable(sum.getAndSet(null)).ifPresent(each);
                }
                sum.set(add(sum.get(), holding));
            }
        });
        Optional.ofNullable(sum.get()).ifPresent(each);
    }

    private void placed(Pod pod, Placement node, Event event) {
        for (String secret : Bindings.secretsOf(pod.getSpec())) {
            if (wanted.test(node, secret)) {
                podsOfSecret.put(
                        Table.key(pod.getNamespace(), secret, pod.getId()),
                        new Pointer(Table.key(pod.getNamespace(), pod.getId())));
                send(pod, secret, event);
            }
        }
    }

    private void changed(String secret, Event event) {
        for (Pointer pointer : podsOfSecret.list(Table.key(event.getStream(), secret))) {
            state.pods()
                    .get(pointer.getKey())
                    .filter(PodLifecycle::isLive)
                    .ifPresentOrElse(
                            pod -> send(pod, secret, event),
                            () -> podsOfSecret.delete(Table.key(
                                    event.getStream(),
                                    secret,
                                    Table.parts(pointer.getKey()).get(1))));
        }
    }

    private void send(Pod pod, String name, Event event) {
        state.secrets()
                .get(Table.key(pod.getNamespace(), name))
                .ifPresent(secret -> save(new Holding(
                        pod.getNamespace(),
                        pod.getId(),
                        requireNonNull(pod.getPlacement()),
                        new HeldSecret(secret.getId(), name, secret.getCurrent().getNumber()),
                        event.getTime(),
                        false,
                        null)));
    }

    private void applied(Holding holding, List<HeldSecret> held, Event event) {
        HeldSecret sent = holding.getSecret();
        if (held.stream()
                .anyMatch(
                        now -> now.getSecretId().equals(sent.getSecretId()) && now.getVersion() > sent.getVersion())) {
            release(holding, event);
        }
    }

    /** After a restore a node reports versions that the log never sent it, and goes back to ones that it had given up. */
    private void reported(Pod pod, HeldSecret held, Event event) {
        Placement node = pod.getPlacement();
        if (node != null && wanted.test(node, held.getName())) {
            Holding holding = new Holding(pod.getNamespace(), pod.getId(), node, held, event.getTime(), true, null);
            all.get(groupOf(holding) + Table.key(pod.getId())).ifPresent(known -> holding.setSentAt(known.getSentAt()));
            save(holding);
        }
    }

    private void release(Holding holding, Event event) {
        holding.setReleasedAt(event.getTime());
        save(holding);
    }

    private void save(Holding holding) {
        all.put(groupOf(holding) + Table.key(holding.getPodId()), holding);
        String key = Table.key(
                holding.getPodId(),
                holding.getSecret().getSecretId(),
                holding.getSecret().getVersion());
        if (holding.getReleasedAt() == null) {
            open.put(key, holding);
        } else {
            open.delete(key);
        }
    }

    private static String groupOf(Holding holding) {
        HeldSecret secret = holding.getSecret();
        return Table.key(
                holding.getNamespace(),
                secret.getName(),
                secret.getSecretId(),
                Table.ordered(secret.getVersion()),
                holding.getNode().getNodeId());
    }

    private Exposure add(@Nullable Exposure sum, Holding holding) {
        HeldSecret secret = holding.getSecret();
        Instant released = holding.getReleasedAt();
        Instant sent = holding.getSentAt();
        if (sum != null) {
            released = released == null || sum.releasedAt() == null
                    ? null
                    : Collections.max(List.of(released, sum.releasedAt()));
            sent = Collections.min(List.of(sent, sum.firstSentAt()));
        }
        List<String> stillInUse = state
                .secrets()
                .get(Table.key(holding.getNamespace(), secret.getName()))
                .filter(now -> now.getId().equals(secret.getSecretId()))
                .stream()
                .flatMap(now -> now.getCurrent().getKeys().stream())
                .filter(key -> key.getSince() <= secret.getVersion())
                .map(KeyInfo::getName)
                .toList();
        return new Exposure(
                holding.getNode().getNodeName(),
                holding.getNode().getNodeId(),
                holding.getNamespace(),
                secret.getName(),
                secret.getVersion(),
                sum == null ? 1 : sum.pods() + 1,
                sent,
                holding.getAcknowledged() || (sum != null && sum.acknowledged()),
                released,
                stillInUse);
    }
}
