package dev.stark.events.kafka;

import static java.util.Objects.requireNonNullElse;

import dev.stark.events.concurrent.Monitors;
import dev.stark.events.concurrent.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads every partition of some topics on one thread, for a view that each server keeps whole. */
public final class Follower implements AutoCloseable {
    /** What is done with the records. The methods run on the follower's thread. */
    public interface Reader {
        /** Where to begin; {@code end} is the partition's end at the start. */
        long startAt(TopicPartition partition, long end);

        /** An exception stops the follower for good. */
        void read(ConsumerRecords<String, byte[]> records);

        /** All that was there at the start has been read. An exception stops the follower before it is ever ready. */
        default void caughtUp() {}
    }

    private static final Logger LOG = LoggerFactory.getLogger(Follower.class);

    private final String name;
    private final Consumer<String, byte[]> consumer;
    private final List<TopicPartition> partitions;
    private final Reader reader;
    private final Thread thread;
    private final CompletableFuture<Void> caughtUp = new CompletableFuture<>();
    private final AtomicReference<@Nullable CompletableFuture<Void>> asked = new AtomicReference<>();
    private final List<Goal> goals = new ArrayList<>();
    private final Map<TopicPartition, Long> positions = new HashMap<>();
    private volatile long lag;
    private volatile boolean closed;
    private volatile @Nullable String failure;

    /** Reads what is committed. */
    public Follower(String name, KafkaAccess kafka, Reader reader, Topic... topics) {
        this(name, kafka.tailingConsumer(Map.of()), kafka.partitionsOf(topics), reader);
    }

    public Follower(String name, Consumer<String, byte[]> consumer, List<TopicPartition> partitions, Reader reader) {
        this.name = name;
        this.consumer = consumer;
        this.partitions = partitions;
        this.reader = reader;
        this.thread = new Thread(this::run, "stark-" + name);
    }

    /** Completes once all that Kafka had at the time of the call has been read. The caller sets a time-out. */
    public CompletableFuture<Void> sync() {
        CompletableFuture<Void> mine = new CompletableFuture<>();
        CompletableFuture<Void> earlier = asked.compareAndExchange(null, mine);
        if (earlier == null) {
            consumer.wakeup();
        }
        return requireNonNullElse(earlier, mine).copy();
    }

    /** Returns false if the time passes, or the follower stops, before all up to the offset has been read. */
    public boolean awaitPosition(TopicPartition partition, long offset, Duration patience) {
        synchronized (positions) {
            BooleanSupplier reached = () -> positions.getOrDefault(partition, -1L) >= offset;
            Monitors.await(positions, () -> reached.getAsBoolean() || failure != null || closed, patience);
            return reached.getAsBoolean();
        }
    }

    /** How many records it was behind when it last heard from Kafka. */
    public long lag() {
        return lag;
    }

    public void start() {
        thread.start();
    }

    public String name() {
        return name;
    }

    public boolean isReady() {
        return caughtUp.isDone() && failure == null;
    }

    public Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void close() {
        closed = true;
        consumer.wakeup();
        Threads.join(thread);
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }

    private void run() {
        try {
            consumer.assign(partitions);
            ends().ifPresent(ends -> {
                ends.forEach((partition, end) -> consumer.seek(partition, reader.startAt(partition, end)));
                goals.add(new Goal(ends, caughtUp));
            });
            while (!closed) {
                CompletableFuture<Void> sync = asked.getAndSet(null);
                if (sync != null) {
                    ends().ifPresent(ends -> goals.add(new Goal(ends, sync)));
                }
                despiteWakeUps(this::readOn);
            }
        } catch (RuntimeException | Error e) {
            LOG.error("The {} stopped", name, e);
            failure = BrokenLogException.explain(e);
            synchronized (positions) {
                positions.notifyAll();
            }
            Stream.concat(goals.stream().map(Goal::done), Stream.ofNullable(asked.get()))
                    .forEach(done -> done.completeExceptionally(e));
        }
    }

    private boolean readOn() {
        Map<TopicPartition, Long> now =
                partitions.stream().collect(Collectors.toMap(partition -> partition, consumer::position));
        for (Goal goal : List.copyOf(goals)) {
            if (goal.isReachedAt(now)) {
                complete(goal);
                goals.remove(goal);
            }
        }
        synchronized (positions) {
            positions.putAll(now);
            positions.notifyAll();
        }
        if (asked.get() == null) {
            ConsumerRecords<String, byte[]> records = consumer.poll(Duration.ofMillis(goals.isEmpty() ? 10_000 : 20));
            if (!records.isEmpty()) {
                reader.read(records);
            }
            lag = partitions.stream()
                    .mapToLong(partition -> consumer.currentLag(partition).orElse(0))
                    .sum();
        }
        return true;
    }

    private void complete(Goal goal) {
        // The first goal is that of the start, and no later one is nearer.
        if (!caughtUp.isDone()) {
            reader.caughtUp();
        }
        goal.done().complete(null);
    }

    private Optional<Map<TopicPartition, Long>> ends() {
        return despiteWakeUps(() -> consumer.endOffsets(partitions));
    }

    /** Outlasts an outage of Kafka too. It is empty once the follower is closed. */
    private <T> Optional<T> despiteWakeUps(Supplier<T> step) {
        while (!closed) {
            try {
                return Optional.of(step.get());
            } catch (WakeupException | org.apache.kafka.common.errors.TimeoutException e) {
                LOG.debug("The {} asks Kafka again", name);
            }
        }
        return Optional.empty();
    }

    /** Somebody waits until the partitions have been read up to these offsets. */
    private record Goal(Map<TopicPartition, Long> ends, CompletableFuture<Void> done) {
        boolean isReachedAt(Map<TopicPartition, Long> positions) {
            return ends.entrySet().stream().allMatch(end -> positions.getOrDefault(end.getKey(), 0L) >= end.getValue());
        }
    }
}
