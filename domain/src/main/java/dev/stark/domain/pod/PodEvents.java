package dev.stark.domain.pod;

import static dev.stark.domain.decision.EventDescription.describe;
import static java.util.Objects.requireNonNull;

import dev.stark.domain.decision.Handlers;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodAttached;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodConnected;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodExecuted;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.store.Pointer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecordBase;

/** Folds pod events, and keeps in step what follows from a pod's stage: its service's list, secret use and quota. */
public final class PodEvents {
    private PodEvents() {}

    public static void register(Handlers on) {
        on.kind("pod", State::pods, (pod, state, at) -> PodDescriptions.summarise(pod));
        on.event(PodCreated.class, PodDescriptions::created, PodEvents::created);
        on.event(
                PodScheduled.class,
                PodDescriptions::scheduled,
                (body, event, state) -> change(body.getPodId(), event, state, pod -> {
                    pod.setPlacement(body.getPlacement());
                    pod.setCondition(PodLifecycle.conditionWith(pod, PodStatus.SCHEDULED, ""));
                }));
        on.event(
                PodConditionChanged.class,
                PodDescriptions::conditionChanged,
                (body, event, state) -> change(body.getPodId(), event, state, pod -> {
                    PodCondition before = pod.getCondition();
                    PodCondition now = body.getCondition();
                    pod.setCondition(now);
                    if (now.getStatus() == PodStatus.RUNNING
                            && (before.getStatus() != PodStatus.RUNNING || before.getRestarts() != now.getRestarts())) {
                        pod.setStartedAt(event.getTime());
                    } else if (PodLifecycle.isFinished(pod)) {
                        pod.setStoppedAt(event.getTime());
                    }
                }));
        on.event(
                PodSecretsApplied.class,
                PodDescriptions::secretsApplied,
                (body, event, state) -> change(body.getPodId(), event, state, pod -> pod.setHeld(body.getHeld())));
        on.event(
                PodStopRequested.class,
                body -> describe("pod.stopping", body.getReason(), "pod/" + body.getPodId()),
                (body, event, state) -> setStatus(body.getPodId(), PodStatus.STOPPING, body.getReason(), event, state));
        on.event(
                PodRestartAllowed.class,
                body -> describe("pod.restart-allowed", "", "pod/" + body.getPodId()),
                (body, event, state) -> RollingRestarts.allowed(
                        state.pods().require(Table.key(event.getStream(), body.getPodId())), state));
        on.event(PodExecuted.class, PodDescriptions::executed);
        on.event(PodAttached.class, body -> describe("pod.attach", "", "pod/" + body.getPodId()));
        on.event(
                PodConnected.class,
                body -> describe("pod.port-forward", "port " + body.getPort(), "pod/" + body.getPodId()));
        on.event(
                PodRemoved.class,
                body -> describe("pod.removed", "", "pod/" + body.getPodId()),
                (body, event, state) -> {
                    setStatus(body.getPodId(), PodStatus.STOPPED, "", event, state);
                    String key = Table.key(event.getStream(), body.getPodId());
                    releaseName(state.pods().require(key), state);
                    state.pods().delete(key);
                });
    }

    /** The pod that an event is about, if it is about one. */
    public static Optional<UUID> subject(Event event) {
        SpecificRecordBase body = (SpecificRecordBase) event.getBody();
        return body.hasField("podId") ? Optional.of((UUID) body.get("podId")) : Optional.empty();
    }

    private static void created(PodCreated body, Event event, State state) {
        PodCondition pending = new PodCondition(
                PodStatus.PENDING,
                "",
                0,
                Isolation.UNKNOWN,
                false,
                "",
                List.of(),
                Rollout.SETTLED,
                null,
                null,
                List.of());
        Pod pod = new Pod(
                body.getPodId(),
                event.getStream(),
                body.getOwner(),
                body.getSpec(),
                null,
                pending,
                List.of(),
                event.getActor().getId(),
                event.getTime(),
                null,
                null,
                false);
        String key = Table.key(event.getStream(), pod.getId());
        state.pods().put(key, pod);
        Owner owner = pod.getOwner();
        if (owner == null) {
            Bindings.recordUse(Bindings.userOf(pod), pod.getSpec(), pod.getNamespace(), state);
            Optional.ofNullable(pod.getSpec().getName())
                    .ifPresent(name -> state.namedPods().put(Table.key(pod.getNamespace(), name), new Pointer(key)));
        } else {
            state.livePodsOfService().put(Table.key(owner.getServiceId(), pod.getId()), new Pointer(key));
        }
        account(pod, state, ResourceAmounts::plus);
    }

    private static void setStatus(UUID id, PodStatus status, String message, Event event, State state) {
        change(id, event, state, pod -> pod.setCondition(PodLifecycle.conditionWith(pod, status, message)));
    }

    private static void change(UUID id, Event event, State state, Consumer<Pod> change) {
        state.pods().update(Table.key(event.getStream(), id), pod -> {
            boolean wasLive = PodLifecycle.isLive(pod);
            boolean wasFinished = PodLifecycle.isFinished(pod);
            PodCondition before = pod.getCondition();
            change.accept(pod);
            RollingRestarts.changed(before, pod, state);
            if (wasLive && !PodLifecycle.isLive(pod)) {
                Bindings.forgetUse(Bindings.userOf(pod), pod.getSpec(), pod.getNamespace(), state);
                Owner owner = pod.getOwner();
                if (owner == null) {
                    boolean ranToItsEnd = PodLifecycle.isFinished(pod) && pod.getPlacement() != null;
                    if (!(pod.getSpec().getJob() && ranToItsEnd)) {
                        releaseName(pod, state);
                    }
                } else {
                    state.livePodsOfService().delete(Table.key(owner.getServiceId(), id));
                }
            }
            String key = Table.key(event.getStream(), id);
            if (event.getBody() instanceof PodRemoved
                    || (PodLifecycle.isFinished(pod) && event.getActor().getKind() == ActorKind.NODE)) {
                state.departingPods().delete(key);
            } else if (wasLive && !PodLifecycle.isLive(pod) && pod.getPlacement() != null) {
                state.departingPods().put(key, new Pointer(key));
            }
            if (!wasFinished && PodLifecycle.isFinished(pod)) {
                account(pod, state, ResourceAmounts::minus);
            }
        });
    }

    private static void releaseName(Pod pod, State state) {
        if (PodLifecycle.holdsItsName(pod, state)) {
            state.namedPods()
                    .delete(Table.key(
                            pod.getNamespace(), requireNonNull(pod.getSpec().getName())));
        }
    }

    private static void account(Pod pod, State state, BinaryOperator<Resources> operation) {
        state.namespaces()
                .update(
                        Table.key(pod.getNamespace()),
                        namespace -> namespace.setUsed(operation.apply(
                                namespace.getUsed(), pod.getSpec().getRequests())));
    }
}
