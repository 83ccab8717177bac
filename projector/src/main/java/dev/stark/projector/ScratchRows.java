package dev.stark.projector;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import java.nio.file.Path;
import java.util.UUID;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Rows for one replay: on disk, so that its memory does not grow with the log, and deleted afterwards. */
public final class ScratchRows implements Rows, AutoCloseable {
    private static final int FLUSH_BYTES = 2 * 1024 * 1024;

    private final Path directory;
    private final RocksRows disk;
    private BufferedRows recent;
    private long unflushed;

    public ScratchRows(Path parent) {
        directory = parent.resolve("replay-" + UUID.randomUUID());
        disk = new RocksRows(directory);
        recent = BufferedRows.over(disk);
    }

    @Override
    public byte @Nullable [] get(String key) {
        return recent.get(key);
    }

    @Override
    public void put(String key, byte @Nullable [] value) {
        recent.put(key, value);
        unflushed += key.length() + (value == null ? 0 : value.length);
        if (unflushed > FLUSH_BYTES) {
            flush();
        }
    }

    @Override
    public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
        recent.scan(prefix, visitor);
    }

    @Override
    public void close() {
        disk.close();
        RocksRows.destroy(directory);
    }

    private void flush() {
        disk.apply(recent);
        recent = BufferedRows.over(disk);
        unflushed = 0;
    }
}
