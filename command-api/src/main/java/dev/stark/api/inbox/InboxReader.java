package dev.stark.api.inbox;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.health.Health;
import dev.stark.api.inbox.CallerQueue.Place;
import dev.stark.api.route.Reply;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.FairShareLimit;
import dev.stark.events.concurrent.Threads;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.protocol.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.RangeAssignor;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes this server's partitions of the inbox. It reads on while records are carried out, and gives each caller a queue of its
 * own, so that a backlog or a slow command holds up no other caller. A record is finished once its result is written.
 */
public final class InboxReader implements Worker {
    private static final Logger LOG = LoggerFactory.getLogger(InboxReader.class);
    private static final int MAX_WAITING = 150_000;
    private static final int MAX_BYTES_IN_MEMORY = 48 * 1024 * 1024;
    private static final Duration IDLE_POLL = Duration.ofSeconds(2);
    private static final Duration BUSY_POLL = Duration.ofMillis(5);

    private final InboxIntake intake;
    private final BooleanSupplier betterLeftToOthers;
    private final String results;
    private final Consumer<String, byte[]> consumer;
    private final BacklogRereader rereader;
    private final Producer<String, byte[]> producer;
    private final Thread thread = new Thread(this::run, "stark-inbox");
    private final FairShareLimit waiting = new FairShareLimit(MAX_WAITING);
    private final FairShareLimit memory = new FairShareLimit(MAX_BYTES_IN_MEMORY);
    private final Map<String, CallerQueue> queues = new LinkedHashMap<>();
    private final Map<TopicPartition, PartitionProgress> progress = new HashMap<>();
    private final Set<TopicPartition> uncommitted = new HashSet<>();
    private final Map<Place, CompletableFuture<Boolean>> refusals = new HashMap<>();

    private volatile boolean closed;
    private volatile @Nullable String failure;

    public InboxReader(KafkaAccess kafka, InboxIntake intake, Health health) {
        this.betterLeftToOthers = () -> kafka.shared() && health.failure().isPresent();
        this.intake = intake;
        this.results = kafka.name(Topic.RESULTS);
        this.producer = kafka.producer(Sender.PATIENCE);
        this.rereader = new BacklogRereader(kafka, intake);
        this.consumer = kafka.consumer(Map.of(
                ConsumerConfig.GROUP_ID_CONFIG,
                kafka.name(Topic.INBOX),
                ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
                RangeAssignor.class.getName(),
                ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                6000,
                ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
                1000,
                ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                CallerQueue.BATCH,
                ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
                Topic.MAX_RECORD_BYTES));
        if (kafka.shared()) {
            consumer.subscribe(List.of(kafka.name(Topic.INBOX)), new Rebalances());
        } else {
            consumer.assign(kafka.partitionsOf(Topic.INBOX));
        }
    }

    @Override
    public void start() {
        thread.start();
    }

    @Override
    public String name() {
        return "inbox reader";
    }

    @Override
    public boolean isReady() {
        return failure == null;
    }

    @Override
    public Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void stop() {
        closed = true;
        consumer.wakeup();
        Threads.join(thread);
        closeConsumer();
        producer.close(Duration.ZERO);
    }

    private void run() {
        try {
            while (!closed && !betterLeftToOthers.getAsBoolean()) {
                consumer.poll(queues.isEmpty() && refusals.isEmpty() ? IDLE_POLL : BUSY_POLL)
                        .forEach(this::take);
                advance();
            }
        } catch (WakeupException e) {
            LOG.debug("The inbox reader was closed");
        } catch (RuntimeException | Error e) {
            LOG.error("The inbox reader stopped", e);
            failure = requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
        } finally {
            try (rereader) {
                handOver();
            } finally {
                // Left open, the consumer would keep its partitions with its heartbeats.
                closeConsumer();
            }
        }
    }

    private void closeConsumer() {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ofSeconds(1)));
    }

    private void take(ConsumerRecord<String, byte[]> record) {
        Place place = Place.of(record);
        if (!progress.computeIfAbsent(place.partition(), this::committed).begin(place.offset())) {
            uncommitted.add(place.partition());
            return;
        }
        intake.open(record)
                .ifPresentOrElse(
                        request -> {
                            CallerQueue queue = queues.computeIfAbsent(
                                    request.caller(), caller -> new CallerQueue(caller, waiting, memory, this::finish));
                            if (!queue.offer(record, request)) {
                                try (request) {
                                    refusals.put(
                                            place, publish(request, Reply.of(Refusal.busy("records in the inbox"))));
                                }
                            }
                        },
                        () -> finish(place));
    }

    private void advance() {
        for (CallerQueue queue : queues.values()) {
            queue.endBatch();
            rereader.refill(queue);
            queue.startBatch(this::answer);
        }
        queues.values().removeIf(CallerQueue::isEmpty);
        // One whose result could not be written is not tried again: there is no room to keep it.
        refusals.entrySet().removeIf(refusal -> {
            boolean done = refusal.getValue().isDone();
            if (done) {
                finish(refusal.getKey());
            }
            return done;
        });
        if (!uncommitted.isEmpty()) {
            consumer.commitAsync(toCommit(), null);
        }
    }

    /** Lets the batches end that are under way, commits, and forgets the rest. */
    private void handOver() {
        CompletableFuture.allOf(queues.values().stream().map(CallerQueue::batch).toArray(CompletableFuture<?>[]::new))
                .exceptionally(problem -> null)
                .completeOnTimeout(null, Sender.PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        queues.values().forEach(CallerQueue::abandon);
        refusals.keySet().forEach(this::finish);
        if (!uncommitted.isEmpty()) {
            consumer.commitAsync(toCommit(), null);
        }
        queues.clear();
        refusals.clear();
        progress.clear();
    }

    private PartitionProgress committed(TopicPartition partition) {
        while (true) {
            try {
                return new PartitionProgress(
                        consumer.committed(Set.of(partition)).get(partition));
            } catch (TimeoutException e) {
                LOG.warn("Still waiting for the inbox's committed offset: {}", e.getMessage());
            }
        }
    }

    private void finish(Place place) {
        requireNonNull(progress.get(place.partition())).finish(place.offset());
        uncommitted.add(place.partition());
    }

    private Map<TopicPartition, OffsetAndMetadata> toCommit() {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        uncommitted.forEach(partition ->
                offsets.put(partition, requireNonNull(progress.get(partition)).toCommit()));
        uncommitted.clear();
        return offsets;
    }

    /** False if it has to wait for Kafka, or for room. */
    private CompletableFuture<Boolean> answer(InboxRequest request, Place place) {
        return intake.carryOut(request, place.toString())
                .thenCompose(
                        reply -> reply.isPassing() && (closed || Instant.now().isBefore(request.deadline()))
                                ? CompletableFuture.completedFuture(false)
                                : publish(request, reply));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the failure.
    private CompletableFuture<Boolean> publish(InboxRequest request, Reply reply) {
        CompletableFuture<Boolean> written = new CompletableFuture<>();
        producer.send(
                new ProducerRecord<>(results, request.id().toString(), Json.bytes(intake.resultOf(request, reply))),
                (where, problem) -> written.complete(problem == null));
        return written;
    }

    /** The assignor is an eager one, so a rebalance takes all the partitions and gives some back from their commits. */
    private final class Rebalances implements ConsumerRebalanceListener {
        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            handOver();
        }

        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {}
    }
}
