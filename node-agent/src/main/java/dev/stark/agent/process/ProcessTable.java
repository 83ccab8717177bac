package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One reading of Linux's process table, for what each pod's tree uses. */
public final class ProcessTable {
    private static final Path PROC = Path.of("/proc");
    private static final long MILLIS_PER_TICK = 10;

    private final Map<Long, List<Row>> children = new HashMap<>();
    private final Map<Long, List<Row>> sessions = new HashMap<>();

    public ProcessTable() {
        for (long pid : pids().toList()) {
            String[] fields = stat(pid);
            if (fields.length > 14) {
                Row row = new Row(
                        pid,
                        IntStream.rangeClosed(11, 14)
                                .mapToLong(i -> Long.parseLong(fields[i]))
                                .sum());
                children.computeIfAbsent(Long.parseLong(fields[1]), parent -> new ArrayList<>())
                        .add(row);
                sessions.computeIfAbsent(Long.parseLong(fields[3]), session -> new ArrayList<>())
                        .add(row);
            }
        }
    }

    public static boolean isAvailable() {
        return Files.exists(PROC.resolve("self/status"));
    }

    /** How many processes the kernel has killed for lack of memory, on the whole machine. */
    public static long outOfMemoryKills() {
        return read(".", "vmstat")
                .lines()
                .filter(line -> line.startsWith("oom_kill "))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                .sum();
    }

    /** With that of the children that have ended. */
    public long cpuMillis(long root) {
        return tree(root).stream().mapToLong(Row::ticks).sum() * MILLIS_PER_TICK;
    }

    /** Quick, but counts a page once for each process that shares it. */
    public long memoryBytesAtMost(long root) {
        return tree(root).stream()
                .mapToLong(row -> sum(read(row.pid(), "status"), "RssAnon:", "RssShmem:"))
                .sum();
    }

    /** Memory that no file backs, with shared pages counted once. It walks the page tables, so it is slow. */
    public long memoryBytes(long root) {
        return tree(root).stream()
                .mapToLong(row -> {
                    long exact = sum(read(row.pid(), "smaps_rollup"), "Pss_Anon:", "Pss_Shmem:");
                    return exact > 0 ? exact : sum(read(row.pid(), "status"), "RssAnon:", "RssShmem:");
                })
                .sum();
    }

    List<Long> pidsUnder(long root) {
        return tree(root).stream().map(Row::pid).toList();
    }

    static Stream<Long> pids() {
        return Stream.of(requireNonNullElse(PROC.toFile().list(), new String[0]))
                .filter(name -> Character.isDigit(name.charAt(0)))
                .map(Long::valueOf);
    }

    /** The fields after the name, which may hold spaces and brackets. */
    static String[] stat(long pid) {
        String stat = read(pid, "stat");
        return stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
    }

    static Optional<Path> link(long pid, String name) {
        try {
            return Optional.of(Files.readSymbolicLink(PROC.resolve(pid + "/" + name)));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** The root's session, which keeps orphans, and all descendants. */
    private Set<Row> tree(long root) {
        Set<Row> tree = new HashSet<>();
        Deque<Row> next = new ArrayDeque<>(sessions.getOrDefault(root, List.of()));
        next.addAll(children.getOrDefault(root, List.of()));
        for (Row row = next.poll(); row != null; row = next.poll()) {
            if (tree.add(row)) {
                next.addAll(children.getOrDefault(row.pid(), List.of()));
            }
        }
        return tree;
    }

    private static long sum(String text, String... labels) {
        return text.lines()
                .filter(line -> Stream.of(labels).anyMatch(line::startsWith))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024)
                .sum();
    }

    /** Empty for a process that has ended. */
    static String read(Object pid, String file) {
        try (InputStream in = new FileInputStream(PROC + "/" + pid + "/" + file)) {
            return new String(in.readAllBytes(), ISO_8859_1);
        } catch (IOException e) {
            return "";
        }
    }

    private record Row(long pid, long ticks) {}
}
