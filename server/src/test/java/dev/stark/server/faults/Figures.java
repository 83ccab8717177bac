package dev.stark.server.faults;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a run measured, in the form of docs/reference/performance.md. */
final class Figures {
    private final Ledger ledger;
    private final Map<Fault, List<Duration>> slowestWrites = new EnumMap<>(Fault.class);
    private Duration inRounds = Duration.ZERO;
    private int rounds;
    private int masterKeys;

    Figures(Ledger ledger) {
        this.ledger = ledger;
    }

    static String seconds(Duration duration) {
        return String.format(Locale.ROOT, "%.1f s", duration.toMillis() / 1000.0);
    }

    void add(Fault fault, Duration slowestWrite, Duration round) {
        slowestWrites.computeIfAbsent(fault, any -> new ArrayList<>()).add(slowestWrite);
        inRounds = inRounds.plus(round);
        rounds++;
    }

    void masterKeyRotated() {
        masterKeys++;
    }

    String describe() {
        long deleted = ledger.destructions().stream()
                .filter(gone -> gone.version() == Ledger.Destruction.WHOLE)
                .count();
        StringBuilder text = new StringBuilder(String.format(
                Locale.ROOT,
                """
                %d rounds, of %s on average.
                Writes: %,d acknowledged, %,d beaten in a compare-and-set, %,d otherwise refused, %,d with an unknown outcome.
                Destroyed: %,d versions and %,d whole secrets. Rotations of the master key: %d.

                | Fault | Rounds | Median | Longest |
                |---|---|---|---|
                """,
                rounds,
                seconds(inRounds.dividedBy(Math.max(1, rounds))),
                ledger.count(write -> write.told() == Ledger.Told.ACKNOWLEDGED),
                ledger.count(write -> write.told() == Ledger.Told.REFUSED && write.ifVersion() != null),
                ledger.count(write -> write.told() == Ledger.Told.REFUSED && write.ifVersion() == null),
                ledger.count(write -> write.told() == Ledger.Told.UNKNOWN),
                ledger.destructions().size() - deleted,
                deleted,
                masterKeys));
        slowestWrites.forEach((fault, all) -> {
            List<Duration> sorted = all.stream().sorted().toList();
            text.append("| %s | %d | %s | %s |\n"
                    .formatted(
                            fault.description,
                            all.size(),
                            seconds(sorted.get(all.size() / 2)),
                            seconds(sorted.get(all.size() - 1))));
        });
        return text.toString();
    }
}
