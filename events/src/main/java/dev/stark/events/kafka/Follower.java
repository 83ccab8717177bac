package dev.stark.events.kafka;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads every partition of some topics on one thread, for a view that each server keeps whole. */
public final class Follower implements Part {
    /** What is done with the records. Both methods run on the follower's thread. */
    public interface Reader {
        /** Where to begin; {@code end} is the partition's end at the start. */
        long startAt(TopicPartition partition, long end);

        /** An exception stops the follower for good. */
        void read(ConsumerRecords<String, byte[]> records);
    }

    private static final Logger LOG = LoggerFactory.getLogger(Follower.class);

    private final String name;
    private final Consumer<String, byte[]> consumer;
    private final List<TopicPartition> partitions;
    private final Reader reader;
    private final Thread thread;
    private volatile boolean caughtUp;
    private volatile @Nullable String failure;

    public Follower(String name, KafkaAccess kafka, Reader reader, Topic... topics) {
        this.name = name;
        this.consumer = kafka.consumer();
        this.partitions = kafka.partitionsOf(topics);
        this.reader = reader;
        this.thread = new Thread(this::run, "stark-" + name);
    }

    @Override
    public void start() {
        thread.start();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean isReady() {
        return caughtUp && failure == null;
    }

    @Override
    public Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void close() {
        consumer.wakeup();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }

    private void run() {
        try {
            consumer.assign(partitions);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            ends.forEach((partition, end) -> consumer.seek(partition, reader.startAt(partition, end)));
            while (true) {
                caughtUp = caughtUp
                        || ends.entrySet().stream().allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
                ConsumerRecords<String, byte[]> records = consumer.poll(Duration.ofMillis(caughtUp ? 10_000 : 20));
                if (!records.isEmpty()) {
                    reader.read(records);
                }
            }
        } catch (WakeupException e) {
            LOG.debug("The {} was closed", name);
        } catch (RuntimeException | Error e) {
            LOG.error("The {} stopped", name, e);
            failure = requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
        }
    }
}
