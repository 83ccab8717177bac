package dev.stark.domain.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.Wire;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.store.Pointer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * Rolling restarts. A pod whose variables have changed reports that it is waiting, and one pod of a service at a time is
 * allowed to restart: it has the "turn". The next follows when the new process is ready and steady, so one that never is
 * halts the rest.
 */
public final class RollingRestarts {
    private RollingRestarts() {}

    /** Gives the turn to a waiting pod, if none has it. */
    public static void advance(UUID serviceId, Changes changes) {
        State state = changes.state();
        if (restartTurns(state).get(Table.key(serviceId)).isEmpty()) {
            state.pods()
                    .resolve(podsWaitingToRestart(state).list(Table.key(serviceId), 1))
                    .forEach(pod -> changes.emit(new PodRestartAllowed(pod.getId())));
        }
    }

    /** For a pod on a silent node: the report that takes it out of the queue, or takes the turn from it. */
    public static ReportPod standAside(Pod pod) {
        PodCondition condition = Wire.decode(PodCondition.class, Wire.encode(pod.getCondition()));
        condition.setRollout(Rollout.SETTLED);
        return new ReportPod(pod.getId(), requireNonNull(pod.getPlacement()).getNodeId(), condition, List.of());
    }

    /** The pod that has the service's turn. */
    public static Optional<Pod> turn(UUID serviceId, State state) {
        return restartTurns(state)
                .get(Table.key(serviceId))
                .flatMap(pointer -> state.pods().get(pointer.getKey()));
    }

    public static void allowed(Pod pod, State state) {
        restartTurns(state).put(Table.key(requireNonNull(pod.getOwner()).getServiceId()), pointerTo(pod));
    }

    /** Keeps the queue and the turn in step with a pod's new condition. */
    public static void changed(PodCondition before, Pod pod, State state) {
        Owner owner = pod.getOwner();
        PodCondition now = pod.getCondition();
        if (owner == null || (before.getRollout() == Rollout.SETTLED && now.getRollout() == Rollout.SETTLED)) {
            return;
        }
        boolean waiting = PodLifecycle.isLive(pod) && now.getRollout() == Rollout.WAITING;
        if (waiting) {
            podsWaitingToRestart(state).put(Table.key(owner.getServiceId(), pod.getId()), pointerTo(pod));
        } else {
            podsWaitingToRestart(state).delete(Table.key(owner.getServiceId(), pod.getId()));
        }
        // Waiting again after a restart means that the report between the two was overtaken.
        boolean done = !PodLifecycle.isLive(pod)
                || now.getRollout() == Rollout.SETTLED
                || (waiting && (now.getRestarts() > before.getRestarts() || before.getRollout() == Rollout.RESTARTING));
        if (done && restartTurns(state).get(Table.key(owner.getServiceId())).equals(Optional.of(pointerTo(pod)))) {
            restartTurns(state).delete(Table.key(owner.getServiceId()));
        }
    }

    private static Pointer pointerTo(Pod pod) {
        return new Pointer(Table.key(pod.getNamespace(), pod.getId()));
    }

    /** The pod that may restart, by service id. */
    private static Table<Pointer> restartTurns(State state) {
        return state.table("restart-turn", Pointer.class);
    }

    /** By service id and pod id. */
    private static Table<Pointer> podsWaitingToRestart(State state) {
        return state.table("restart-queue", Pointer.class);
    }
}
