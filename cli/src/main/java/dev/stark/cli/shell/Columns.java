package dev.stark.cli.shell;

import static java.util.stream.Collectors.joining;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table for people: a column a call, as wide as its widest cell. */
public final class Columns<T> {
    private final Map<String, Function<T, @Nullable Object>> columns = new LinkedHashMap<>();

    public Columns<T> add(String heading, Function<T, @Nullable Object> cell) {
        columns.put(heading, cell);
        return this;
    }

    public Columns<T> addIf(boolean wanted, String heading, Function<T, @Nullable Object> cell) {
        return wanted ? add(heading, cell) : this;
    }

    public void print(List<T> items, Terminal terminal) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.copyOf(columns.keySet()));
        items.forEach(item -> rows.add(
                columns.values().stream().map(cell -> text(cell.apply(item))).toList()));
        align(rows, terminal);
    }

    /** One item, a field a line. Empty fields are left out. */
    public void describe(T item, Terminal terminal) {
        align(
                columns.entrySet().stream()
                        .map(field -> List.of(
                                field.getKey() + ":", text(field.getValue().apply(item))))
                        .filter(row -> !row.get(1).equals("-"))
                        .toList(),
                terminal);
    }

    /** The time since, in its largest unit. */
    public static @Nullable String age(@Nullable Instant since) {
        if (since == null) {
            return null;
        }
        Duration age = Duration.between(since, Instant.now());
        if (age.toDays() > 1) {
            return age.toDays() + "d";
        }
        if (age.toHours() > 1) {
            return age.toHours() + "h";
        }
        return age.toMinutes() > 1 ? age.toMinutes() + "m" : Math.max(0, age.toSeconds()) + "s";
    }

    private static String text(@Nullable Object cell) {
        String text;
        if (cell instanceof Instant time) {
            text = time.truncatedTo(ChronoUnit.SECONDS).toString();
        } else if (cell instanceof Map<?, ?> map) {
            text = text(map.entrySet());
        } else if (cell instanceof Collection<?> items) {
            text = items.stream().map(String::valueOf).collect(joining(", "));
        } else {
            text = Objects.toString(cell, "");
        }
        return text.isEmpty() ? "-" : Terminal.harmless(text.replace('\t', ' '));
    }

    private static void align(List<List<String>> rows, Terminal terminal) {
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        for (List<String> row : rows) {
            terminal.print(IntStream.range(0, widths.length)
                    .mapToObj(column -> row.get(column)
                            + " ".repeat(widths[column] - row.get(column).length()))
                    .collect(joining("  "))
                    .stripTrailing());
        }
    }
}
