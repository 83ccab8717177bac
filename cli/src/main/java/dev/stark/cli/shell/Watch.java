package dev.stark.cli.shell;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** The --watch of a list: print it, then each row that changes, until interrupted. */
public final class Watch {
    private static final Duration INTERVAL = Duration.ofMillis(500);

    @Option(
            names = {"-w", "--watch"},
            order = 70,
            description = "Go on printing the rows that change.")
    boolean wanted;

    /** Fetches the list. */
    public interface Source<T> {
        List<T> get() throws IOException, InterruptedException;
    }

    /** @param print is given the items that changed, then those that are gone */
    static <T> void follow(
            List<T> first,
            Source<T> source,
            Function<T, UUID> id,
            Columns<T> columns,
            Terminal terminal,
            BiConsumer<List<T>, List<T>> print)
            throws IOException, InterruptedException {
        Map<UUID, T> known = first.stream().collect(Collectors.toMap(id, item -> item));
        while (!terminal.out().checkError()) {
            Thread.sleep(INTERVAL.toMillis());
            List<T> now = source.get();
            List<T> changed = new ArrayList<>();
            for (T item : now) {
                T before = known.remove(id.apply(item));
                if (before == null || !columns.cells(before).equals(columns.cells(item))) {
                    changed.add(item);
                }
            }
            print.accept(changed, List.copyOf(known.values()));
            known = now.stream().collect(Collectors.toMap(id, item -> item));
        }
    }
}
