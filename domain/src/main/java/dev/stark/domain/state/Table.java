package dev.stark.domain.state;

import dev.stark.schemas.Wire;
import dev.stark.schemas.store.Pointer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/**
 * Typed rows under one name. A row is decoded on each read, so the caller may change what it gets. A key is ASCII: its
 * parts, each followed by a NUL, so that leading parts are a prefix and keys sort as their parts do.
 */
public final class Table<T extends SpecificRecord> {
    private static final char END = '\0';

    private final Rows rows;
    private final String prefix;
    private final Class<T> type;

    public Table(Rows rows, String name, Class<T> type) {
        this.rows = rows;
        this.prefix = name + END;
        this.type = type;
    }

    public static String key(Object... parts) {
        StringBuilder key = new StringBuilder();
        for (Object part : parts) {
            key.append(part).append(END);
        }
        return key.toString();
    }

    public static List<String> parts(String key) {
        return List.of(key.substring(0, key.length() - 1).split(String.valueOf(END), -1));
    }

    /** A key part that sorts as the number does. */
    public static String ordered(long number) {
        return HexFormat.of().toHexDigits(number);
    }

    public Class<T> type() {
        return type;
    }

    public Optional<T> get(String key) {
        return Optional.ofNullable(rows.get(prefix + key)).map(bytes -> Wire.decode(type, bytes));
    }

    /** For a row that the log guarantees. */
    public T require(String key) {
        return get(key).orElseThrow(() -> new IllegalStateException("no row " + (prefix + key).replace(END, '/')));
    }

    public void put(String key, T row) {
        rows.put(prefix + key, Wire.encode(row));
    }

    public void update(String key, Consumer<T> change) {
        T row = require(key);
        change.accept(row);
        put(key, row);
    }

    public void delete(String key) {
        rows.put(prefix + key, null);
    }

    /** Visits the rows under the leading key parts, in order, until the visitor returns false. */
    public void scan(String leading, BiPredicate<String, T> visitor) {
        rows.scan(
                prefix + leading,
                (key, bytes) -> visitor.test(key.substring(prefix.length()), Wire.decode(type, bytes)));
    }

    /** Like {@link #scan}, where a row is decoded only if it is asked for. */
    public void scanLazily(String leading, BiPredicate<String, Supplier<T>> visitor) {
        rows.scan(
                prefix + leading,
                (key, bytes) -> visitor.test(key.substring(prefix.length()), () -> Wire.decode(type, bytes)));
    }

    public void forEach(String leading, Consumer<T> action) {
        scan(leading, (key, row) -> {
            action.accept(row);
            return true;
        });
    }

    public List<String> keys(String leading) {
        List<String> keys = new ArrayList<>();
        rows.scan(prefix + leading, (key, bytes) -> keys.add(key.substring(prefix.length())));
        return keys;
    }

    public List<T> list(String leading) {
        return list(leading, Integer.MAX_VALUE);
    }

    public List<T> list(String leading, int limit) {
        List<T> found = new ArrayList<>();
        scan(leading, (key, row) -> found.add(row) && found.size() < limit);
        return found;
    }

    /** The rows of this table that an index points to. */
    public List<T> resolve(List<Pointer> pointers) {
        return pointers.stream()
                .flatMap(pointer -> get(pointer.getKey()).stream())
                .toList();
    }
}
