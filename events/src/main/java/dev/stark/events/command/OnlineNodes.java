package dev.stark.events.command;

import java.time.Duration;
import java.util.Set;
import java.util.UUID;

/** Which nodes are online. The gateway knows it, and the scheduler puts it into commands, since it is in no event. */
public interface OnlineNodes {
    Set<UUID> online();

    /** Zero for a node that is online. The time in which this server could not have heard of the node does not count. */
    Duration silenceOf(UUID nodeId);

    /** The listener runs when a node comes online at any server. It must not block. */
    void onArrival(Runnable listener);
}
