package dev.stark.server.faults;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.function.Predicate;

/** What the writers were told, and whether the cluster's history bears it out. Each write leaves its own name as a key. */
final class Ledger {
    /** What a writer learnt of its write. */
    enum Told {
        ACKNOWLEDGED,
        REFUSED,
        UNKNOWN
    }

    /**
     * @param ifVersion null unless it was a compare-and-set
     * @param version that it was acknowledged with
     */
    record Write(String name, String secret, Integer ifVersion, Told told, int version) {}

    private final Queue<Write> writes = new ConcurrentLinkedQueue<>();

    void add(Write write) {
        writes.add(write);
    }

    long count(Predicate<Write> wanted) {
        return writes.stream().filter(wanted).count();
    }

    /** @param history for a secret, the name of the write behind each version, from the first */
    List<String> violations(Function<String, List<String>> history) {
        Map<String, List<String>> histories = new HashMap<>();
        Set<String> won = new HashSet<>();
        List<String> found = new ArrayList<>();
        for (Write write : writes) {
            List<String> versions = histories.computeIfAbsent(write.secret(), history);
            int version = versions.indexOf(write.name()) + 1;
            if (write.told() == Told.ACKNOWLEDGED && version != write.version()) {
                found.add("lost: " + write);
            }
            if (versions.lastIndexOf(write.name()) + 1 != version) {
                found.add("applied twice: " + write);
            }
            if (write.told() == Told.REFUSED && version > 0) {
                found.add("refused and applied: " + write);
            }
            if (write.ifVersion() != null
                    && (version > 0 || write.told() == Told.ACKNOWLEDGED)
                    && (!won.add(write.secret() + " " + write.ifVersion())
                            || (version > 0 && version != write.ifVersion() + 1))) {
                found.add("not the one winner: " + write);
            }
        }
        return found;
    }
}
