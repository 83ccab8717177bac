package dev.stark.domain.state;

import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Sorted keys and their bytes: what a RocksDB, a Streams store and a map have in common. */
public interface Rows {
    byte @Nullable [] get(String key);

    /** Null deletes. */
    void put(String key, byte @Nullable [] value);

    /** Visits the rows whose key starts with the prefix, in order, until the visitor returns false. */
    void scan(String prefix, BiPredicate<String, byte[]> visitor);
}
