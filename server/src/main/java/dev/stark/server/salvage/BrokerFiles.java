package dev.stark.server.salvage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.record.ControlRecordType;
import org.apache.kafka.common.record.Record;
import org.apache.kafka.common.record.RecordBatch;
import org.jspecify.annotations.Nullable;

/** The directory of an embedded broker that is not running. It has one partition of each topic. */
public final class BrokerFiles implements Remains {
    /** What a broker would make of it. */
    public enum Kind {
        /** One batch fails its checksum. The broker serves the others, unless it is made to recover the segment. */
        BAD_CHECKSUM,
        /** The last bytes of the partition are no batch, as after a power cut in the middle of a write. */
        TORN_END,
        /** Batches cannot be told apart, or their offsets do not follow. */
        BROKEN_ORDER
    }

    /** A damaged place. */
    public record Damage(Path segment, long position, long bytes, Kind kind) {
        public String describe() {
            return segment + " is damaged at byte " + position;
        }
    }

    private final Path directory;
    private final String prefix;

    public BrokerFiles(Path directory, String prefix) {
        this.directory = directory;
        this.prefix = prefix;
    }

    /** Otherwise a broker that starts checks the latest segments, and cuts each at its first bad batch. */
    public boolean wasStoppedCleanly() {
        return Files.exists(directory.resolve(".kafka_cleanshutdown"));
    }

    public List<Damage> check(Topic topic) throws IOException {
        return scan(topic, null);
    }

    @Override
    public List<String> read(Topic topic, Sink sink) throws IOException {
        Transactions transactions = new Transactions(sink);
        List<Damage> found = scan(topic, transactions);
        transactions.giveUp();
        return found.stream().map(Damage::describe).toList();
    }

    private List<Damage> scan(Topic topic, @Nullable Transactions transactions) throws IOException {
        Path partition = directory.resolve(prefix + "." + topic.name().toLowerCase(Locale.ROOT) + "-0");
        List<Path> segments = Files.isDirectory(partition)
                ? PrivateFiles.list(partition).stream()
                        .filter(file -> file.toString().endsWith(".log"))
                        .toList()
                : List.of();
        Scan scan = new Scan(topic != Topic.EVENTS, transactions);
        for (Path path : segments) {
            try (Segment segment = new Segment(path)) {
                scan.segment = path;
                scan.endOfPartition = path.equals(segments.get(segments.size() - 1)) ? segment.size() : -1;
                segment.scan(scan);
            }
        }
        return scan.found;
    }

    private static final class Scan implements Segment.Visitor {
        private static final long UNKNOWN = -1;

        final List<Damage> found = new ArrayList<>();
        Path segment = Path.of("");
        long endOfPartition;
        private final boolean compacted;
        private final @Nullable Transactions transactions;
        private long nextOffset;

        Scan(boolean compacted, @Nullable Transactions transactions) {
            this.compacted = compacted;
            this.transactions = transactions;
        }

        /** No checksum covers a batch's first offset. */
        @Override
        public void batch(RecordBatch batch, long position) {
            boolean follows = nextOffset == UNKNOWN
                    || batch.baseOffset() == nextOffset
                    || (compacted && batch.baseOffset() > nextOffset);
            nextOffset = follows ? batch.nextOffset() : UNKNOWN;
            if (!follows) {
                found.add(new Damage(segment, position, batch.sizeInBytes(), Kind.BROKEN_ORDER));
            }
            if (transactions != null) {
                transactions.add(batch);
            }
        }

        @Override
        public void damage(long position, long end, boolean framed, List<Record> inside) {
            nextOffset = UNKNOWN;
            found.add(new Damage(
                    segment,
                    position,
                    end - position,
                    end == endOfPartition ? Kind.TORN_END : framed ? Kind.BAD_CHECKSUM : Kind.BROKEN_ORDER));
            if (transactions != null) {
                transactions.giveUp();
                inside.forEach(record -> Held.of(record).handTo(transactions.sink, false));
            }
        }
    }

    /** Holds a transaction's records until its marker. */
    private static final class Transactions {
        final Sink sink;
        private final Map<Long, List<Held>> open = new LinkedHashMap<>();

        Transactions(Sink sink) {
            this.sink = sink;
        }

        void add(RecordBatch batch) {
            for (Record record : batch) {
                if (batch.isControlBatch()) {
                    List<Held> ended = open.remove(batch.producerId());
                    if (ended != null && ControlRecordType.parse(record.key()) == ControlRecordType.COMMIT) {
                        ended.forEach(held -> held.handTo(sink, true));
                    }
                } else if (batch.isTransactional()) {
                    open.computeIfAbsent(batch.producerId(), producer -> new ArrayList<>())
                            .add(Held.of(record));
                } else {
                    Held.of(record).handTo(sink, true);
                }
            }
        }

        /** Their markers may have been in what is damaged. */
        void giveUp() {
            open.values().forEach(records -> records.forEach(held -> held.handTo(sink, false)));
            open.clear();
        }
    }

    private record Held(String key, Optional<byte[]> value) {
        static Held of(Record record) {
            return new Held(
                    record.hasKey() ? new String(Wire.bytesOf(record.key()), UTF_8) : "",
                    Optional.ofNullable(record.value()).map(Wire::bytesOf));
        }

        void handTo(Sink sink, boolean committed) {
            sink.accept(key, value.orElse(null), committed);
        }
    }
}
