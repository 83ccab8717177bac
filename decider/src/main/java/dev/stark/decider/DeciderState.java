package dev.stark.decider;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.schemas.store.StreamHead;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What one partition's commands are decided against: the fold of its committed events, under the writes of those that this decider
 * has made since. Nothing of it is stored, so it cannot be stale or ahead. A transaction that fails ends the task, and the next
 * begins with a new one of these.
 */
final class DeciderState {
    /** Past this the decider waits for the projector. */
    static final long MAX_PENDING_BYTES = 64L * 1024 * 1024;

    private final ProjectedLog log;
    private final int partition;
    private final BufferedRows rows;
    private final Deque<Pending> pending = new ArrayDeque<>();
    private final Map<String, Pending> lastWriters = new HashMap<>();
    private long pendingBytes;

    /** Returns once the last event of each stream is known, even one that an earlier decider was just committing. */
    DeciderState(ProjectedLog log, int partition) {
        log.awaitEnd(partition);
        this.log = log;
        this.partition = partition;
        this.rows = BufferedRows.over(log.rows());
    }

    /**
     * To read, not to write. The fold moves on meanwhile, but only in rows that a pending write covers.
     *
     * @throws IllegalStateException if the log is no longer followed, so that nothing is appended to a broken one
     */
    Rows rows() {
        log.rows();
        return rows;
    }

    /** Takes what a command's events have changed, up to this sequence number. */
    void advance(String stream, long sequence, BufferedRows writes) {
        Pending next = new Pending(stream, sequence);
        writes.forEachWrite((key, value) -> {
            rows.put(key, value);
            lastWriters.put(key, next);
            next.keys.add(key);
            next.bytes += key.length() + (value == null ? 0 : value.length);
        });
        pending.add(next);
        pendingBytes += next.bytes;
    }

    /** Lets go of the writes that the fold has reached. */
    void release() {
        dropProjected();
        if (pendingBytes > MAX_PENDING_BYTES) {
            log.awaitCommitted(partition);
            dropProjected();
        }
    }

    long pendingBytes() {
        return pendingBytes;
    }

    private void dropProjected() {
        Table<StreamHead> heads = new State(log.rows()).heads();
        Map<String, Long> projected = new HashMap<>();
        while (!pending.isEmpty()
                && pending.element().sequence
                        <= projected.computeIfAbsent(
                                pending.element().stream,
                                stream -> heads.get(Table.key(stream))
                                        .map(StreamHead::getSequence)
                                        .orElse(0L))) {
            Pending done = pending.remove();
            pendingBytes -= done.bytes;
            done.keys.stream().filter(key -> lastWriters.remove(key, done)).forEach(rows::forget);
        }
    }

    private static final class Pending {
        final String stream;
        final long sequence;
        final List<String> keys = new ArrayList<>();
        long bytes;

        Pending(String stream, long sequence) {
            this.stream = stream;
            this.sequence = sequence;
        }
    }
}
