package dev.stark.cli.shell;

import static java.util.stream.Collectors.joining;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table for people: a column a call, as wide as its widest cell. */
public final class Columns<T> {
    private static final int GAP = 2;

    private final Map<String, Function<T, @Nullable Object>> columns = new LinkedHashMap<>();

    private final Map<Integer, Integer> widths = new HashMap<>();

    public Columns<T> add(String heading, Function<T, @Nullable Object> cell) {
        columns.put(heading, cell);
        return this;
    }

    public Columns<T> addIf(boolean wanted, String heading, Function<T, @Nullable Object> cell) {
        return wanted ? add(heading, cell) : this;
    }

    public Columns<T> addAge(Function<T, Instant> createdAt) {
        return add("AGE", item -> age(createdAt.apply(item)));
    }

    public void print(List<T> items, Terminal terminal) {
        align(
                Stream.concat(Stream.of(headings()), items.stream().map(this::cells))
                        .toList(),
                terminal);
    }

    /** Further rows under a table that was printed before. */
    public void printMore(List<T> items, String remark, Terminal terminal) {
        align(
                items.stream()
                        .map(item -> Stream.concat(cells(item).stream(), Stream.of(remark))
                                .toList())
                        .toList(),
                terminal);
    }

    public List<String> headings() {
        return List.copyOf(columns.keySet());
    }

    /** An item's cells, with nothing for an empty one. */
    public List<String> values(T item) {
        return columns.values().stream().map(cell -> plain(cell.apply(item))).toList();
    }

    List<String> cells(T item) {
        return columns.values().stream().map(cell -> text(cell.apply(item))).toList();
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
    public static String age(Instant since) {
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
        String plain = plain(cell);
        return plain.isEmpty() ? "-" : plain;
    }

    private static String plain(@Nullable Object cell) {
        String text;
        if (cell instanceof Instant time) {
            text = time.truncatedTo(ChronoUnit.SECONDS).toString();
        } else if (cell instanceof Boolean yes) {
            text = yes ? "yes" : "no";
        } else if (cell instanceof Map<?, ?> map) {
            text = plain(map.entrySet());
        } else if (cell instanceof Collection<?> items) {
            text = items.stream().map(String::valueOf).collect(joining(", "));
        } else {
            text = Objects.toString(cell, "");
        }
        return Terminal.harmless(text.replace('\t', ' '));
    }

    private void align(List<List<String>> rows, Terminal terminal) {
        for (List<String> row : rows) {
            for (int column = 0; column < row.size(); column++) {
                widths.merge(column, row.get(column).length(), Math::max);
            }
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < row.size(); column++) {
                String cell = row.get(column);
                line.append(cell).append(" ".repeat(widths.getOrDefault(column, 0) - cell.length() + GAP));
            }
            terminal.print(line.toString().stripTrailing());
        }
    }
}
