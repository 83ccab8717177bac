package dev.stark.decider;

import dev.stark.events.kafka.StoreRows;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Deletes the copy of the state that format 1 kept in the decider's store. It goes only in transactions that also write an event,
 * which a server of format 1 cannot read: one that is started again before then still needs its rows.
 */
final class LegacyStateCleaner {
    private static final int ROWS_A_STEP = 200;

    private final StoreRows rows;

    /** What lies between the tables of {@link CommandDeduplicator}, and after them. */
    private final Deque<Range> ranges =
            new ArrayDeque<>(List.of(new Range("c", "outcome"), new Range("p", String.valueOf(Character.MAX_VALUE))));

    LegacyStateCleaner(StoreRows rows) {
        this.rows = rows;
    }

    void step() {
        Range range = ranges.poll();
        if (range != null) {
            List<String> keys = new ArrayList<>();
            rows.scanBetween(range.from(), range.to(), (key, row) -> keys.add(key) && keys.size() < ROWS_A_STEP);
            keys.forEach(key -> rows.put(key, null));
            if (keys.size() == ROWS_A_STEP) {
                ranges.push(new Range(keys.get(ROWS_A_STEP - 1), range.to()));
            }
        }
    }

    private record Range(String from, String to) {}
}
