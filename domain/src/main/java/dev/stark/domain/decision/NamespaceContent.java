package dev.stark.domain.decision;

import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/**
 * A kind of resource that is deleted with its namespace.
 *
 * @param table whose keys start with the namespace
 * @param label names a row in a message, such as {@code secret "db"}
 */
public record NamespaceContent<T extends SpecificRecord>(
        Function<State, Table<T>> table, Function<T, String> label, BiConsumer<T, Changes> remove) {
    public List<String> labels(int limit, Changes changes) {
        return rows(limit, changes).stream().map(label).toList();
    }

    /** Returns true if none is left. */
    public boolean removeUpTo(int limit, Changes changes) {
        List<T> rows = rows(limit + 1, changes);
        rows.stream().limit(limit).forEach(row -> remove.accept(row, changes));
        return rows.size() <= limit;
    }

    private List<T> rows(int limit, Changes changes) {
        return table.apply(changes.state()).list(Table.key(changes.stream()), limit);
    }
}
