package dev.stark.projector;

import dev.stark.crypto.Chain;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.store.Progress;
import dev.stark.schemas.store.StreamHead;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** Follows the events topic. Each batch is stored together with its offsets, so none is folded twice. */
public final class Projector implements Worker, ProjectedLog {
    private static final Duration SAVE_INTERVAL = Duration.ofSeconds(1);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final RocksRows rows;
    private final ReadModels reads;
    private final Chain chain;
    private final Path scratch;
    private final Follower follower;
    private final Projection projection = new Projection();
    private final List<Consumer<Event>> listeners = new CopyOnWriteArrayList<>();
    private final Set<Waiter> waiters = ConcurrentHashMap.newKeySet();

    private final KafkaAccess kafka;
    private final ReadModelDirectories stored;
    private final SavedCheckpoint checkpoint;
    private final BiConsumer<Event, Rows> otherFold;
    private final AtomicBoolean unsaved = new AtomicBoolean(true);
    private final ScheduledExecutorService saver =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "stark-checkpoint"));

    /** @param otherFold keeps tables of its own beside the read models, under {@link Projection#UNCOMPARED} */
    public Projector(
            KafkaAccess kafka,
            Chain chain,
            Path directory,
            SavedCheckpoint checkpoint,
            BiConsumer<Event, Rows> otherFold) {
        this.kafka = kafka;
        this.stored = new ReadModelDirectories(directory);
        this.checkpoint = checkpoint;
        this.otherFold = otherFold;
        Map<String, Checkpoint.Head> seen = new HashMap<>();
        stored.visitEarlier(earlier -> seen.putAll(SavedCheckpoint.headsOf(earlier)));
        seen.putAll(checkpoint.read());
        this.rows = new RocksRows(stored.current());
        this.reads = new ReadModels(rows);
        this.chain = chain;
        this.scratch = directory.resolve("scratch");
        this.follower = new Follower("projector", kafka, new Reader(seen), Topic.EVENTS);
    }

    public ReadModels reads() {
        return reads;
    }

    /** How many records of the log the read models lack. */
    public long lag() {
        return follower.lag();
    }

    @Override
    public Rows rows() {
        requireFollowing(true);
        return rows;
    }

    @Override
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

    @Override
    public void awaitEvent(String stream, long sequence) {
        requireFollowing(true);
        requireFollowing(headOf(stream) >= sequence
                || reached(stream, sequence)
                        .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                        .handle((nothing, late) -> late == null)
                        .join());
    }

    @Override
    public void awaitCommitted(int partition) {
        await(partition, IsolationLevel.READ_COMMITTED);
    }

    @Override
    public void awaitEnd(int partition) {
        await(partition, IsolationLevel.READ_UNCOMMITTED);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Saving logs its own failure.
    public void start() {
        follower.start();
        saver.scheduleWithFixedDelay(this::save, 0, SAVE_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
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
    public void stop() {
        follower.close();
        saver.shutdown();
        synchronized (unsaved) {
            save();
            rows.close();
        }
    }

    /** Never before the log has been found to reach the last checkpoint, which would otherwise be lost. */
    private void save() {
        synchronized (unsaved) {
            if (follower.isReady() && unsaved.getAndSet(false) && !checkpoint.save(SavedCheckpoint.headsOf(rows))) {
                unsaved.set(true);
            }
        }
    }

    private void await(int partition, IsolationLevel level) {
        TopicPartition events = kafka.partitionsOf(Topic.EVENTS).get(partition);
        kafka.ends(List.of(events), level, PATIENCE)
                .values()
                .forEach(end -> requireFollowing(follower.awaitPosition(events, end, PATIENCE)));
    }

    /** A caller that kept asking would hold on to work that another server could do. */
    private void requireFollowing(boolean inTime) {
        if (failure().isPresent()) {
            throw new IllegalStateException("the projector has stopped");
        }
        if (!inTime) {
            throw new org.apache.kafka.common.errors.TimeoutException("the events are not being projected");
        }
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
        private final Map<String, Checkpoint.Head> seenBefore;
        private long firstDayOfReceipts;

        Reader(Map<String, Checkpoint.Head> seenBefore) {
            this.seenBefore = seenBefore;
        }

        @Override
        public void caughtUp() {
            seenBefore.forEach((stream, seen) -> {
                if (headOf(stream) < seen.sequence()) {
                    throw new BrokenLogException(
                            "Kafka has lost events: stream \"%s\" ends at event %d, and this server has seen event %d"
                                    .formatted(stream, headOf(stream), seen.sequence()));
                }
            });
            stored.deleteEarlier();
        }

        @Override
        public long startAt(TopicPartition partition, long end) {
            long offset = new ViewTables(rows)
                    .progress()
                    .get(Table.key(partition.topic(), partition.partition()))
                    .map(Progress::getOffset)
                    .orElse(0L);
            if (offset > end) {
                throw new BrokenLogException(
                        "Kafka has lost records: %s ends at offset %d, and this server has read up to %d"
                                .formatted(partition, end, offset));
            }
            return offset;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> records) {
            BufferedRows draft = BufferedRows.over(rows);
            ViewTables views = new ViewTables(draft);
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
            unsaved.set(true);
            long firstDay = Receipts.firstDayKept(Instant.now());
            if (firstDay != firstDayOfReceipts) {
                firstDayOfReceipts = firstDay;
                Receipts.dropBefore(firstDay, rows);
            }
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

        private Event fold(ConsumerRecord<String, byte[]> record, BufferedRows draft) {
            try {
                Event event = chain.read(record.value());
                Checkpoint.Head seen = seenBefore.get(event.getStream());
                if (seen != null
                        && seen.sequence() == event.getSequence()
                        && !seen.equals(SavedCheckpoint.headOf(Chain.headAfter(event)))) {
                    throw new UnreadableRecordException(
                            "event %d of stream \"%s\" is not the one that this server has seen"
                                    .formatted(event.getSequence(), event.getStream()));
                }
                projection.apply(event, draft);
                otherFold.accept(event, draft);
                if (Receipts.isWorthFiling(event, Instant.now())) {
                    new Receipts(draft).file(event);
                }
                return event;
            } catch (UnreadableRecordException e) {
                throw new BrokenLogException(record.partition(), record.offset(), e);
            }
        }
    }
}
