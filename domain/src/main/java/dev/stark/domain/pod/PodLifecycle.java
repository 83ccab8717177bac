package dev.stark.domain.pod;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.Wire;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.Rollout;

/** The stages of a pod's life. */
public final class PodLifecycle {
    public static final String STOP_SIGNAL = AgentFeature.DEFAULT_STOP_SIGNAL;
    public static final int GRACE_SECONDS = 30;
    public static final int MAX_GRACE_SECONDS = 3600;

    private PodLifecycle() {}

    public static boolean isFinished(PodStatus status) {
        return status == PodStatus.STOPPED || status == PodStatus.FAILED;
    }

    public static boolean isFinished(Pod pod) {
        return isFinished(pod.getCondition().getStatus());
    }

    /** True while the pod is meant to run. */
    public static boolean isLive(Pod pod) {
        return !isFinished(pod) && pod.getCondition().getStatus() != PodStatus.STOPPING;
    }

    /** True if it was given up, and its node has not said since that it ended. Its process may still run. */
    public static boolean isLost(Pod pod, State state) {
        return isFinished(pod)
                && state.departingPods()
                        .get(Table.key(pod.getNamespace(), pod.getId()))
                        .isPresent();
    }

    /** A named pod does while it is meant to run. A job also does after its end, until it is removed or replaced. */
    public static boolean holdsItsName(Pod pod, State state) {
        String name = pod.getSpec().getName();
        return name != null
                && state.namedPods()
                        .get(Table.key(pod.getNamespace(), name))
                        .filter(pointer -> pointer.getKey().equals(Table.key(pod.getNamespace(), pod.getId())))
                        .isPresent();
    }

    /** Whether its process is started again after it ended well, or failed, or was killed. */
    public static boolean restarts(RestartPolicy policy, boolean failed, boolean killed) {
        return switch (policy) {
            case ALWAYS -> true;
            case ON_FAILURE -> failed || killed;
            case ON_CRASH -> killed;
            case NEVER -> false;
        };
    }

    public static boolean hasProbes(Lifecycle lifecycle) {
        return lifecycle.getStartup() != null || lifecycle.getLiveness() != null || lifecycle.getReadiness() != null;
    }

    /** Whether its process is replaced for a change that cannot be made in place. */
    public static boolean restartsOnChange(Lifecycle lifecycle) {
        return lifecycle.getOnChange() == OnChange.RESTART
                || (lifecycle.getOnChange() == OnChange.AUTO && lifecycle.getRestartPolicy() != RestartPolicy.NEVER);
    }

    /** Asks the pod's node to stop it within its grace period, or ends at once a pod that has no node. */
    public static void stop(Pod pod, String reason, Changes changes) {
        stop(pod, reason, pod.getSpec().getLifecycle().getGraceSeconds(), changes);
    }

    static void stop(Pod pod, String reason, int graceSeconds, Changes changes) {
        if (pod.getPlacement() == null) {
            setStatus(pod, PodStatus.STOPPED, reason, changes);
        } else {
            changes.emit(new PodStopRequested(pod.getId(), reason, graceSeconds));
        }
    }

    static void setStatus(Pod pod, PodStatus status, String message, Changes changes) {
        PodCondition condition = conditionWith(pod, status, message);
        if (!condition.equals(pod.getCondition())) {
            changes.emit(new PodConditionChanged(pod.getId(), condition));
        }
    }

    static PodCondition conditionWith(Pod pod, PodStatus status, String message) {
        PodCondition condition = Wire.decode(PodCondition.class, Wire.encode(pod.getCondition()));
        condition.setStatus(status);
        condition.setMessage(message);
        condition.setReady(false);
        condition.setRollout(Rollout.SETTLED);
        return condition;
    }
}
