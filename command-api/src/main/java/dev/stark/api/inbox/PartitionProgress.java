package dev.stark.api.inbox;

import static java.util.stream.Collectors.joining;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.jspecify.annotations.Nullable;

/**
 * Which records of a partition are finished, where callers overtake each other. The committed offset is the first that is
 * not, and its metadata lists the finished stretches after it as {@code FROM-UNTIL,...}, so that whoever takes the partition
 * over gives no refused write a second chance.
 */
final class PartitionProgress {
    /** A broker takes 4096 bytes of metadata by default. */
    private static final int STRETCHES_COMMITTED = 100;

    private static final Pattern STRETCH = Pattern.compile("([0-9]{1,18})-([0-9]{1,18})");

    /** Each from its first offset until the one after its last. */
    private final NavigableMap<Long, Long> finished = new TreeMap<>();

    private long readUntil;

    PartitionProgress(@Nullable OffsetAndMetadata committed) {
        if (committed != null) {
            readUntil = committed.offset();
            finish(0, readUntil);
            STRETCH.matcher(committed.metadata())
                    .results()
                    .forEach(stretch -> finish(Long.parseLong(stretch.group(1)), Long.parseLong(stretch.group(2))));
        }
    }

    /** Notes the next record that was read, and is false if it is finished already. */
    boolean begin(long offset) {
        if (offset < readUntil) {
            // The topic was made again or cut back, so these are other records.
            finished.clear();
            readUntil = 0;
        }
        finish(readUntil, offset);
        readUntil = offset + 1;
        Map.Entry<Long, Long> before = finished.floorEntry(offset);
        return before == null || before.getValue() <= offset;
    }

    void finish(long offset) {
        finish(offset, offset + 1);
    }

    OffsetAndMetadata toCommit() {
        return new OffsetAndMetadata(
                finished.getOrDefault(0L, 0L),
                finished.tailMap(0L, false).entrySet().stream()
                        .limit(STRETCHES_COMMITTED)
                        .map(stretch -> stretch.getKey() + "-" + stretch.getValue())
                        .collect(joining(",")));
    }

    private void finish(long from, long until) {
        if (from >= until) {
            return;
        }
        Map.Entry<Long, Long> before = finished.floorEntry(from);
        long start = before != null && before.getValue() >= from ? before.getKey() : from;
        NavigableMap<Long, Long> joined = finished.subMap(start, true, until, true);
        long end = joined.isEmpty() ? until : Math.max(until, joined.lastEntry().getValue());
        joined.clear();
        finished.put(start, end);
    }
}
