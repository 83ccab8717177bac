package dev.stark.events.command;

import static java.util.Objects.requireNonNull;

import dev.stark.crypto.CommandKey;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ManagedFollower;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Appends a command and waits, without holding a thread, until its outcome is committed and reads show it. */
public final class CommandBus implements AutoCloseable {
    /** The read models, as far as a sender has to know them. */
    public interface Progress {
        /** Completes once reads show the stream up to this event. */
        CompletableFuture<Void> reached(String stream, long sequence);
    }

    /** Is told how each command ended: "accepted", "unknown", or the code of its rejection. */
    public interface Meter {
        void command(String kind, String outcome, long startNanos);
    }

    private static final Logger LOG = LoggerFactory.getLogger(CommandBus.class);

    private final Producer<String, byte[]> producer;
    private final String topic;
    private final CommandKey key;
    private final Progress reads;
    private final Executor workers;
    private final Follower outcomes;
    private final Meter meter;
    private final Map<UUID, CompletableFuture<Outcome>> waiting = new ConcurrentHashMap<>();

    private final Executor appender;
    private final CommandBacklog backlog;

    /** @param appender one thread, since a producer that is full or has no metadata blocks its caller */
    public CommandBus(
            KafkaAccess kafka,
            CommandKey key,
            Progress reads,
            CommandBacklog backlog,
            Meter meter,
            Executor appender,
            Executor workers) {
        this.appender = appender;
        this.backlog = backlog;
        this.meter = meter;
        this.producer = kafka.producer(Sender.PATIENCE);
        this.topic = kafka.name(Topic.COMMANDS);
        this.key = key;
        this.reads = reads;
        this.workers = workers;
        this.outcomes = new Follower("outcome reader", kafka, new Outcomes(), Topic.OUTCOMES);
    }

    /** Must be ready before the first command is sent. */
    public Worker outcomes() {
        return new ManagedFollower(outcomes);
    }

    /** Completes with the resource, or fails with a {@link Refusal}. */
    public <T> CompletableFuture<T> execute(Sender sender, String stream, SpecificRecord body, Class<T> resource) {
        return send(sender, stream, body)
                .thenApply(outcome ->
                        resource.cast(requireNonNull(accepted(outcome).getResource())));
    }

    /** Completes on a worker, by the sender's deadline: with the outcome, or with a 503 {@link Refusal}. */
    public CompletableFuture<Outcome> send(Sender sender, String stream, SpecificRecord body) {
        if (sender.millisLeft() <= 0) {
            return CompletableFuture.failedFuture(
                    Refusal.tryElsewhere("the write waited past its deadline and had no effect; try again"));
        }
        long start = System.nanoTime();
        Command command = sender.command(stream, body);
        CompletableFuture<Outcome> decided = new CompletableFuture<>();
        waiting.put(command.getAttempt(), decided);
        ProducerRecord<String, byte[]> record = new ProducerRecord<>(topic, stream, key.write(command));
        appender.execute(() -> append(record, decided));
        return decided.orTimeout(sender.millisLeft(), TimeUnit.MILLISECONDS)
                .thenCompose(outcome -> reads.reached(stream, outcome.getSequence())
                        .orTimeout(sender.millisLeft(), TimeUnit.MILLISECONDS)
                        .thenApply(nothing -> outcome))
                .handleAsync(
                        (outcome, failure) -> {
                            waiting.remove(command.getAttempt());
                            meter.command(
                                    body.getSchema().getName(), failure == null ? labelOf(outcome) : "unknown", start);
                            if (failure != null) {
                                throw unknownOutcome(command, failure);
                            }
                            sender.witness().accept(outcome);
                            return outcome;
                        },
                        workers);
    }

    /** @throws Refusal if the outcome is a rejection */
    public static Acceptance accepted(Outcome outcome) {
        if (outcome.getResult() instanceof Rejection rejection) {
            throw Refusal.decided(rejection);
        }
        return (Acceptance) outcome.getResult();
    }

    /** True if the command was made from a version that is no longer the latest, and should be made again. */
    public static boolean isStale(Outcome outcome) {
        return outcome.getResult() instanceof Rejection rejection && rejection.getCode() == RejectionCode.STALE;
    }

    /** True if the decider reached the command too late, so that it had no effect. */
    public static boolean isLate(Outcome outcome) {
        return outcome.getResult() instanceof Rejection rejection
                && rejection.getCode() == RejectionCode.DEADLINE_EXCEEDED;
    }

    @Override
    public void close() {
        producer.close(Duration.ZERO);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the failure.
    private void append(ProducerRecord<String, byte[]> record, CompletableFuture<Outcome> decided) {
        if (decided.isDone()) {
            return;
        }
        try {
            producer.send(record, (written, failure) -> {
                if (failure == null) {
                    backlog.appended(written.partition(), written.offset());
                } else {
                    decided.completeExceptionally(failure);
                }
            });
        } catch (KafkaException | IllegalStateException e) {
            decided.completeExceptionally(e);
        }
    }

    private static String labelOf(Outcome outcome) {
        return outcome.getResult() instanceof Rejection rejection
                ? rejection.getCode().name().toLowerCase(Locale.ROOT)
                : "accepted";
    }

    private static Refusal unknownOutcome(Command command, Throwable failure) {
        Throwable cause = Refusal.causeOf(failure);
        LOG.warn(
                "Command {} has no outcome: {}",
                command.getId(),
                cause instanceof TimeoutException ? "its deadline passed" : cause.toString());
        return Refusal.tryElsewhere(
                "outcome unknown: Kafka did not confirm the write in time; look at the resource, or repeat the request with the same Idempotency-Key");
    }

    private final class Outcomes implements Follower.Reader {
        @Override
        public long startAt(TopicPartition partition, long end) {
            return end;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> records) {
            for (ConsumerRecord<String, byte[]> record : records) {
                try {
                    Outcome outcome = key.readOutcome(record.value());
                    CompletableFuture<Outcome> decided = waiting.get(outcome.getAttempt());
                    if (decided != null) {
                        decided.complete(outcome);
                    }
                } catch (UnreadableRecordException e) {
                    LOG.warn("Skipped the outcome at offset {}: {}", record.offset(), e.getMessage());
                }
            }
        }
    }
}
