package dev.stark.protocol;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * How far a service is in replacing its pods.
 *
 * @param finished it has all its pods, each is up to date, ready and steady, and the old ones have ended
 * @param pods how many it is to have
 * @param updatedPods those that are up to date, ready and steady
 * @param podId the pod that it waits for, if it waits for one
 * @param waitingFor why it is not finished
 */
public record RolloutView(
        boolean finished,
        int pods,
        int updatedPods,
        @Nullable UUID podId,
        @Nullable String waitingFor) {}
