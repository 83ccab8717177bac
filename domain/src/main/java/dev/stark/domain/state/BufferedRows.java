package dev.stark.domain.state;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Writes held back from the rows beneath them, and seen by reads until they are applied or dropped. */
public final class BufferedRows implements Rows {
    private final @Nullable Rows base;
    private final NavigableMap<String, Optional<byte[]>> writes = new TreeMap<>();

    private BufferedRows(@Nullable Rows base) {
        this.base = base;
    }

    public static BufferedRows over(Rows base) {
        return new BufferedRows(base);
    }

    public static BufferedRows empty() {
        return new BufferedRows(null);
    }

    @Override
    public byte @Nullable [] get(String key) {
        Optional<byte[]> written = writes.get(key);
        if (written != null) {
            return written.orElse(null);
        }
        return base == null ? null : base.get(key);
    }

    @Override
    public void put(String key, byte @Nullable [] value) {
        writes.put(key, Optional.ofNullable(value));
    }

    @Override
    public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
        Merge merge = new Merge(new TreeMap<>(writes.subMap(prefix, prefix + Character.MAX_VALUE)), visitor);
        if (base != null) {
            base.scan(prefix, merge::visitBase);
        }
        merge.visitWritesUpTo(prefix + Character.MAX_VALUE);
    }

    /** Drops a write, so that reads see the rows beneath again. */
    public void forget(String key) {
        writes.remove(key);
    }

    /** Hands over every write; a null value is a deletion. */
    public void forEachWrite(BiConsumer<String, byte @Nullable []> sink) {
        writes.forEach((key, value) -> sink.accept(key, value.orElse(null)));
    }

    private static final class Merge {
        private final NavigableMap<String, Optional<byte[]>> pending;
        private final BiPredicate<String, byte[]> visitor;
        private boolean wanted = true;

        Merge(NavigableMap<String, Optional<byte[]>> pending, BiPredicate<String, byte[]> visitor) {
            this.pending = pending;
            this.visitor = visitor;
        }

        boolean visitBase(String key, byte[] value) {
            pending.putIfAbsent(key, Optional.of(value));
            visitWritesUpTo(key);
            return wanted;
        }

        void visitWritesUpTo(String last) {
            while (wanted && !pending.isEmpty() && pending.firstKey().compareTo(last) <= 0) {
                Map.Entry<String, Optional<byte[]>> next = pending.pollFirstEntry();
                wanted = next.getValue()
                        .map(value -> visitor.test(next.getKey(), value))
                        .orElse(true);
            }
        }
    }
}
