package dev.stark.api.inbox;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.health.Health;
import dev.stark.api.intake.Sender;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.Threads;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes this server's share of the inbox, a batch at a time, and moves on only once the batch's results are written. Records
 * with the same key or the same id are carried out in their order, and all others at once.
 */
public final class InboxReader implements Part {
    private static final Logger LOG = LoggerFactory.getLogger(InboxReader.class);
    private static final int BATCH = 256;
    private static final Duration PAUSE = Duration.ofMillis(500);

    private final InboxIntake intake;
    private final BooleanSupplier betterLeftToOthers;
    private final String results;
    private final Consumer<String, byte[]> consumer;
    private final Producer<String, byte[]> producer;
    private final Thread thread = new Thread(this::run, "stark-inbox");

    /** Of the batch that is being read again. A write that was refused must not get a second chance. */
    private final Set<String> answered = ConcurrentHashMap.newKeySet();

    private volatile boolean closed;
    private volatile @Nullable String failure;

    public InboxReader(KafkaAccess kafka, InboxIntake intake, Health health) {
        this.betterLeftToOthers = () -> kafka.shared() && health.failure().isPresent();
        this.intake = intake;
        this.results = kafka.name(Topic.RESULTS);
        this.producer = kafka.producer(Sender.PATIENCE);
        this.consumer = kafka.consumer(Map.of(
                ConsumerConfig.GROUP_ID_CONFIG,
                kafka.name(Topic.INBOX),
                ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                6000,
                ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
                1000,
                ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                BATCH,
                ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
                Topic.MAX_RECORD_BYTES));
        if (kafka.shared()) {
            consumer.subscribe(List.of(kafka.name(Topic.INBOX)));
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
    public void close() {
        closed = true;
        consumer.wakeup();
        Threads.join(thread);
        closeConsumer();
        producer.close(Duration.ZERO);
    }

    private void run() {
        try {
            while (!closed && !betterLeftToOthers.getAsBoolean()) {
                take(consumer.poll(Duration.ofSeconds(2)));
            }
        } catch (WakeupException e) {
            LOG.debug("The inbox reader was closed");
        } catch (RuntimeException | Error e) {
            LOG.error("The inbox reader stopped", e);
            failure = requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
        } finally {
            // This hands its partitions over. Left open, the consumer would keep them with its heartbeats.
            closeConsumer();
        }
    }

    private void closeConsumer() {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ofSeconds(1)));
    }

    /** Each partition is committed up to its first record that could not be finished, and read again from there. */
    private void take(ConsumerRecords<String, byte[]> records) {
        Map<Object, CompletableFuture<Boolean>> lines = new HashMap<>();
        Map<String, CompletableFuture<Boolean>> all = new HashMap<>();
        for (ConsumerRecord<String, byte[]> record : records) {
            String place = placeOf(record);
            if (answered.contains(place)) {
                continue;
            }
            intake.open(record).ifPresent(envelope -> {
                CompletableFuture<Boolean> free = CompletableFuture.completedFuture(true);
                Object key = requireNonNullElse(record.key(), envelope.id());
                CompletableFuture<Boolean> done = lines.getOrDefault(key, free)
                        .thenCombine(lines.getOrDefault(envelope.id(), free), Boolean::logicalAnd)
                        .thenCompose(
                                mayGo -> mayGo ? answer(envelope, place) : CompletableFuture.completedFuture(false))
                        .whenComplete((finished, problem) -> envelope.close());
                lines.put(key, done);
                lines.put(envelope.id(), done);
                all.put(place, done);
            });
        }
        Set<String> unfinished = all.entrySet().stream()
                .filter(record -> !record.getValue().join())
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
        for (TopicPartition partition : records.partitions()) {
            for (ConsumerRecord<String, byte[]> record : records.records(partition)) {
                if (unfinished.contains(placeOf(record))) {
                    consumer.seek(partition, record.offset());
                    break;
                }
                answered.remove(placeOf(record));
            }
        }
        if (!records.isEmpty()) {
            consumer.commitAsync();
        }
        if (!unfinished.isEmpty()) {
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private static String placeOf(ConsumerRecord<?, ?> record) {
        return record.partition() + "/" + record.offset();
    }

    /** False if it has to wait for Kafka, or for room. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the failure.
    private CompletableFuture<Boolean> answer(Envelope envelope, String place) {
        return intake.carryOut(envelope, place).thenCompose(reply -> {
            CompletableFuture<Boolean> written = new CompletableFuture<>();
            if (reply.isPassing() && (closed || Instant.now().isBefore(envelope.deadline()))) {
                written.complete(false);
            } else {
                producer.send(
                        new ProducerRecord<>(
                                results, envelope.id().toString(), Json.bytes(intake.resultOf(envelope, reply))),
                        (where, problem) -> {
                            if (problem == null) {
                                answered.add(place);
                            }
                            written.complete(problem == null);
                        });
            }
            return written;
        });
    }
}
