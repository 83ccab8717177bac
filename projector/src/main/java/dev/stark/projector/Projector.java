package dev.stark.projector;

import dev.stark.domain.state.Draft;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.Chain;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.Formats;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.store.Progress;
import dev.stark.schemas.store.StreamHead;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;

/** Follows the events topic. Each batch is stored together with its offsets, so none is folded twice. */
public final class Projector implements Part {
    /** The read models as they were at one moment, until it is closed. */
    public interface Snapshot extends Rows, AutoCloseable {
        @Override
        void close();
    }

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final RocksRows rows;
    private final ReadModels reads;
    private final Chain chain;
    private final Path scratch;
    private final Follower follower;
    private final Projection projection = new Projection();
    private final List<Consumer<Event>> listeners = new CopyOnWriteArrayList<>();
    private final Set<Waiter> waiters = ConcurrentHashMap.newKeySet();

    public Projector(KafkaAccess kafka, Chain chain, Path directory) {
        this.rows = new RocksRows(directory.resolve("read-models-" + Formats.latest()));
        this.reads = new ReadModels(rows);
        this.chain = chain;
        this.scratch = directory.resolve("scratch");
        this.follower = new Follower("projector", kafka, new Reader(), Topic.EVENTS);
    }

    public ReadModels reads() {
        return reads;
    }

    /** How many records of the log the read models lack. */
    public long lag() {
        return follower.lag();
    }

    public Snapshot snapshot() {
        return rows.snapshot();
    }

    /** Where replays keep their rows. */
    public Path scratch() {
        return scratch;
    }

    /** The listener is told of each event once reads show it. It runs on the projector's thread and must not block. */
    public void onEvent(Consumer<Event> listener) {
        listeners.add(listener);
    }

    /** Completes, on the projector's thread, once reads show the stream up to this event. The caller sets a time-out. */
    @SuppressWarnings("FutureReturnValueIgnored") // Removing a waiter cannot fail.
    public CompletableFuture<Void> reached(String stream, long sequence) {
        Waiter waiter = new Waiter(stream, sequence, new CompletableFuture<>());
        waiters.add(waiter);
        waiter.done().whenComplete((nothing, failure) -> waiters.remove(waiter));
        if (headOf(stream) >= sequence) {
            waiter.done().complete(null);
        }
        return waiter.done();
    }

    /**
     * Blocks until reads show the event that wrote the version. It is empty if the version has since been destroyed.
     *
     * @throws org.apache.kafka.common.errors.TimeoutException if the log is not being read
     */
    public Optional<EncryptedVersion> ciphertext(String stream, long sequence, UUID secretId, int version) {
        try {
            reached(stream, sequence)
                    .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                    .join();
        } catch (CompletionException e) {
            // A caller that kept asking would hold on to work that another server could do.
            throw failure().isPresent()
                    ? new IllegalStateException("the projector has stopped")
                    : new org.apache.kafka.common.errors.TimeoutException("the events are not being projected");
        }
        return reads.ciphertext(secretId, version);
    }

    @Override
    public void start() {
        follower.start();
    }

    @Override
    public String name() {
        return follower.name();
    }

    @Override
    public boolean isReady() {
        return follower.isReady();
    }

    @Override
    public Optional<String> failure() {
        return follower.failure();
    }

    @Override
    public void close() {
        follower.close();
        rows.close();
    }

    private long headOf(String stream) {
        return reads.state()
                .heads()
                .get(Table.key(stream))
                .map(StreamHead::getSequence)
                .orElse(0L);
    }

    private record Waiter(String stream, long sequence, CompletableFuture<Void> done) {}

    private final class Reader implements Follower.Reader {
        @Override
        public long startAt(TopicPartition partition, long end) {
            long offset = new Views(rows)
                    .progress()
                    .get(Table.key(partition.topic(), partition.partition()))
                    .map(Progress::getOffset)
                    .orElse(0L);
            if (offset > end) {
                throw new IllegalStateException(
                        "%s ends at offset %d but was read up to %d before, so Kafka has lost records; to go on without them, delete the state directory"
                                .formatted(partition, end, offset));
            }
            return offset;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> records) {
            Draft draft = Draft.over(rows);
            Views views = new Views(draft);
            List<Event> events = new ArrayList<>();
            for (TopicPartition partition : records.partitions()) {
                long next = 0;
                for (ConsumerRecord<String, byte[]> record : records.records(partition)) {
                    events.add(fold(record, draft));
                    next = record.offset() + 1;
                }
                views.progress().put(Table.key(partition.topic(), partition.partition()), new Progress(next));
            }
            rows.apply(draft);
            Map<String, Long> heads = new HashMap<>();
            for (Event event : events) {
                heads.put(event.getStream(), event.getSequence());
                listeners.forEach(listener -> listener.accept(event));
            }
            for (Waiter waiter : waiters) {
                if (heads.getOrDefault(waiter.stream(), 0L) >= waiter.sequence()) {
                    waiter.done().complete(null);
                }
            }
        }

        private Event fold(ConsumerRecord<String, byte[]> record, Draft draft) {
            try {
                Event event = chain.read(record.value());
                projection.apply(event, draft);
                return event;
            } catch (UnreadableRecordException e) {
                throw new BrokenLogException(record.partition(), record.offset(), e);
            }
        }
    }
}
