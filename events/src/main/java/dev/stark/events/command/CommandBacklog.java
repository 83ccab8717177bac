package dev.stark.events.command;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** How far this server has appended commands. It tells the decider, without a request to Kafka, that another poll is sure to bring more. */
public final class CommandBacklog {
    private final Map<Integer, Long> lastOffsets = new ConcurrentHashMap<>();

    public void appended(int partition, long offset) {
        lastOffsets.merge(partition, offset, Math::max);
    }

    public boolean hasMoreAfter(int partition, long offset) {
        return lastOffsets.getOrDefault(partition, -1L) > offset;
    }
}
