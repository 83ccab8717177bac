package dev.stark.server.faults;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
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

    /** An acknowledged destruction of one version, or with {@link #WHOLE} the deletion of a secret. */
    record Destruction(String secret, int version) {
        static final int WHOLE = 0;

        boolean covers(int other) {
            return version == WHOLE || version == other;
        }
    }

    private final Queue<Write> writes = new ConcurrentLinkedQueue<>();
    private final List<Destruction> destructions = new CopyOnWriteArrayList<>();
    private final Queue<String> contradictions = new ConcurrentLinkedQueue<>();

    void add(Destruction destruction) {
        destructions.add(destruction);
    }

    List<Destruction> destructions() {
        return List.copyOf(destructions);
    }

    /** An answer that an earlier one rules out. */
    void contradiction(String what) {
        contradictions.add(what);
    }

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
        List<String> found = new ArrayList<>(contradictions);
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

    /** @param openable for a secret, the versions that some source says can still be opened */
    List<String> revivals(Function<String, Set<Integer>> openable) {
        Map<String, Set<Integer>> known = new HashMap<>();
        return destructions.stream()
                .filter(gone ->
                        known.computeIfAbsent(gone.secret(), openable).stream().anyMatch(gone::covers))
                .map(gone -> "came back: " + gone)
                .toList();
    }

    /**
     * A pod only moves forward. An old value in its files would be a destroyed one, as old versions soon are.
     *
     * @param seen the values that it found in its file, one after another
     * @param versions the name of the write behind each version, from the first
     */
    static List<String> stepsBack(List<String> seen, List<String> versions) {
        List<String> found = new ArrayList<>();
        int highest = 0;
        for (String value : seen) {
            int version = versions.indexOf(value) + 1;
            if (version == 0) {
                found.add("never written: " + value);
            } else if (version < highest) {
                found.add("went back: version " + version + " after " + highest);
            }
            highest = Math.max(highest, version);
        }
        return found;
    }
}
