package dev.stark.projector;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompactionStyle;
import org.rocksdb.CompressionType;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;
import org.slf4j.LoggerFactory;

/**
 * Rows in RocksDB. Writes are atomic but not synced: what a power cut loses is read from the events again. They do go to
 * RocksDB's own log, so that a server that was killed still notices if Kafka has lost records meanwhile.
 */
final class RocksRows implements Rows, AutoCloseable {
    private static final org.slf4j.Logger LOG = LoggerFactory.getLogger(RocksRows.class);

    private final Options options;
    private final BloomFilter filter = new BloomFilter(10);
    private final org.rocksdb.Cache blocks = new org.rocksdb.LRUCache(48L << 20);
    private final WriteOptions writeOptions = new WriteOptions();
    private final ReadOptions latest = new ReadOptions();
    private final RocksDB db;

    /** RocksDB crashes the process if it is used after closing. */
    private final ReadWriteLock closing = new ReentrantReadWriteLock();

    private boolean closed;

    static {
        RocksDB.loadLibrary();
    }

    /** Starts over if the store is damaged. */
    RocksRows(Path directory) {
        this(directory, RocksRows::openOrStartOver);
    }

    private RocksRows(Path directory, Opener opener) {
        options = new Options()
                .setCreateIfMissing(true)
                .setWriteBufferSize(16L << 20)
                // Most bytes are ciphertext, and most look-ups in a file or in memory find nothing there.
                .setCompressionType(CompressionType.NO_COMPRESSION)
                .setTableFormatConfig(
                        new BlockBasedTableConfig().setFilterPolicy(filter).setBlockCache(blocks))
                .setMemtablePrefixBloomSizeRatio(0.02)
                .setMemtableWholeKeyFiltering(true)
                .setCompactionStyle(CompactionStyle.UNIVERSAL)
                // Large rows lie in files of their own, so that compaction need not copy them.
                .setEnableBlobFiles(true)
                .setMinBlobSize(1024)
                .setEnableBlobGarbageCollection(true)
                .setKeepLogFileNum(2)
                .setAllowFAllocate(false);
        try {
            Files.createDirectories(directory);
            db = opener.open(options, directory.toString());
        } catch (IOException | RocksDBException e) {
            throw new StartupException("the read models in " + directory + " cannot be opened: " + e.getMessage(), e);
        }
    }

    @Override
    public byte @Nullable [] get(String key) {
        return get(latest, key);
    }

    @Override
    public void put(String key, byte @Nullable [] value) {
        throw new UnsupportedOperationException("read models change only through a draft");
    }

    @Override
    public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
        scan(latest, prefix, visitor);
    }

    ProjectedLog.Snapshot snapshot() {
        org.rocksdb.Snapshot moment = whileOpen(db::getSnapshot);
        ReadOptions then = new ReadOptions().setSnapshot(moment);
        return new ProjectedLog.Snapshot() {
            @Override
            public byte @Nullable [] get(String key) {
                return RocksRows.this.get(then, key);
            }

            @Override
            public void put(String key, byte @Nullable [] value) {
                RocksRows.this.put(key, value);
            }

            @Override
            public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
                RocksRows.this.scan(then, prefix, visitor);
            }

            @Override
            public void close() {
                then.close();
                whileOpen(() -> {
                    db.releaseSnapshot(moment);
                    return true;
                });
            }
        };
    }

    /**
     * Changes no file.
     *
     * @throws StartupException if the store is damaged
     */
    static RocksRows readOnly(Path directory) {
        return new RocksRows(directory, RocksDB::openReadOnly);
    }

    /** Deletes a store that is closed. */
    static void destroy(Path directory) {
        try (Options defaults = new Options()) {
            RocksDB.destroyDB(directory.toString(), defaults);
        } catch (RocksDBException e) {
            LOG.warn("Could not remove {}", directory, e);
        }
    }

    private byte @Nullable [] get(ReadOptions when, String key) {
        return whileOpen(() -> Optional.ofNullable(db.get(when, key.getBytes(UTF_8))))
                .orElse(null);
    }

    private void scan(ReadOptions when, String prefix, BiPredicate<String, byte[]> visitor) {
        whileOpen(() -> {
            // Without the bound, a scan that finds nothing would step over every deleted row that follows it.
            try (Slice end = new Slice((prefix + Character.MAX_VALUE).getBytes(UTF_8));
                    ReadOptions bounded = new ReadOptions(when).setIterateUpperBound(end);
                    RocksIterator rows = db.newIterator(bounded)) {
                for (rows.seek(prefix.getBytes(UTF_8)); rows.isValid(); rows.next()) {
                    if (!visitor.test(new String(rows.key(), UTF_8), rows.value())) {
                        break;
                    }
                }
                rows.status();
                return true;
            }
        });
    }

    /** The end is not included. */
    void deleteBetween(String from, String to) {
        whileOpen(() -> {
            db.deleteRange(writeOptions, from.getBytes(UTF_8), to.getBytes(UTF_8));
            return true;
        });
    }

    void apply(BufferedRows draft) {
        whileOpen(() -> {
            try (WriteBatch batch = new WriteBatch()) {
                draft.forEachWrite((key, value) -> add(batch, key.getBytes(UTF_8), value));
                db.write(writeOptions, batch);
                return true;
            }
        });
    }

    @Override
    public void close() {
        closing.writeLock().lock();
        try {
            closed = true;
            db.close();
            writeOptions.close();
            latest.close();
            options.close();
            filter.close();
            blocks.close();
        } finally {
            closing.writeLock().unlock();
        }
    }

    private static RocksDB openOrStartOver(Options options, String directory) throws RocksDBException {
        try {
            return RocksDB.open(options, directory);
        } catch (RocksDBException e) {
            LOG.warn("The read models are damaged and will be rebuilt from the log", e);
            RocksDB.destroyDB(directory, options);
            return RocksDB.open(options, directory);
        }
    }

    private static void add(WriteBatch batch, byte[] key, byte @Nullable [] value) {
        try {
            if (value == null) {
                batch.delete(key);
            } else {
                batch.put(key, value);
            }
        } catch (RocksDBException e) {
            throw new IllegalStateException(e);
        }
    }

    private <T> T whileOpen(Access<T> access) {
        closing.readLock().lock();
        try {
            if (closed) {
                throw new IllegalStateException("the read models are closed");
            }
            return access.run();
        } catch (RocksDBException e) {
            throw new IllegalStateException("the read models cannot be used: " + e.getMessage(), e);
        } finally {
            closing.readLock().unlock();
        }
    }

    private interface Opener {
        RocksDB open(Options options, String directory) throws RocksDBException;
    }

    private interface Access<T> {
        T run() throws RocksDBException;
    }
}
