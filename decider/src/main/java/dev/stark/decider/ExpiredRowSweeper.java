package dev.stark.decider;

import dev.stark.domain.state.Table;
import dev.stark.events.kafka.StoreRows;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Deletes the rows of a table whose keys start with their expiry. It rides on the commands, at up to two rows for each, so the table
 * stays bounded with no timer and no command pays for a backlog.
 */
final class ExpiredRowSweeper {
    private static final int STEPS_BETWEEN_SCANS = 8;
    private static final Duration LONGEST_BETWEEN_SCANS = Duration.ofSeconds(1);

    private final StoreRows rows;
    private final String prefix;
    private final java.util.function.Consumer<byte[]> onDelete;

    /** A scan from the table's start would step over every row that was deleted and is not yet compacted. */
    private String sweptUpTo;

    private Instant nextScan = Instant.MIN;
    private int steps;

    ExpiredRowSweeper(StoreRows rows, String table, java.util.function.Consumer<byte[]> onDelete) {
        this.rows = rows;
        this.prefix = Table.key(table);
        this.onDelete = onDelete;
        this.sweptUpTo = prefix;
    }

    void step(Instant now) {
        if (++steps < STEPS_BETWEEN_SCANS && now.isBefore(nextScan)) {
            return;
        }
        String end = prefix + Table.ordered(now.toEpochMilli());
        if (end.compareTo(sweptUpTo) <= 0) {
            return;
        }
        steps = 0;
        nextScan = now.plus(LONGEST_BETWEEN_SCANS);
        Map<String, byte[]> due = new LinkedHashMap<>();
        rows.scanBetween(
                sweptUpTo, end, (key, row) -> due.put(key, row) == null && due.size() < 2 * STEPS_BETWEEN_SCANS);
        due.forEach((key, row) -> {
            onDelete.accept(row);
            rows.put(key, null);
            sweptUpTo = key;
        });
        if (due.size() < 2 * STEPS_BETWEEN_SCANS) {
            sweptUpTo = end;
        }
    }
}
