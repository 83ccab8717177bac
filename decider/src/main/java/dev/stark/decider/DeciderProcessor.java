package dev.stark.decider;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.Decider;
import dev.stark.domain.decision.Decision;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.events.kafka.StoreRows;
import dev.stark.events.kafka.Topic;
import dev.stark.projector.Receipts;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What surrounds the pure decision: authenticity, repeats, deadlines and the chain. */
final class DeciderProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(DeciderProcessor.class);

    /** A consumer fetches ahead, so under load a poll brings only what had come before the last commit. The next has the rest. */
    private static final int MOST_POLLS_A_COMMIT = 4;

    /** A command from a clock that was fast would otherwise stay valid, and date its events, that far ahead. */
    static final Duration MOST_AHEAD = Duration.ofMinutes(10);

    private final Decider decider = new Decider();
    private final ClusterKeys keys;
    private final int partitions;
    private final CommandBacklog backlog;
    private final ProjectedLog log;
    private int polls;
    private @Nullable DeciderState state;
    private @Nullable CommandDeduplicator repeats;
    private @Nullable LegacyStateCleaner leftovers;

    DeciderProcessor(ClusterKeys keys, ProjectedLog log, int partitions, CommandBacklog backlog) {
        this.keys = keys;
        this.log = log;
        this.backlog = backlog;
        this.partitions = partitions;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> context) {
        super.init(context);
        StoreRows store = new StoreRows(context.getStateStore(DeciderApp.STORE));
        state = new DeciderState(log, context.taskId().partition());
        repeats = new CommandDeduplicator(store);
        leftovers = new LegacyStateCleaner(store);
    }

    @Override
    public void process(Record<String, byte[]> record) {
        RecordMetadata source = context().recordMetadata().orElseThrow();
        StoreRows.cacheWithout(source);
        authentic(record.value(), source)
                .ifPresent(command -> send(
                        Topic.OUTCOMES,
                        command.getId().toString(),
                        keys.commands().write(answer(command, source.offset()))));
        if (EndOfBatch.marks(record)) {
            requireNonNull(state).release();
            if (++polls >= MOST_POLLS_A_COMMIT || !backlog.hasMoreAfter(source.partition(), source.offset())) {
                polls = 0;
                context().commit();
            }
        }
    }

    private Outcome answer(Command command, long offset) {
        Rows rows = requireNonNull(state).rows();
        Instant now = Instant.ofEpochMilli(context().currentSystemTimeMs());
        Receipts receipts = new Receipts(rows);
        return requireNonNull(repeats)
                .answer(command, receipts, now)
                .or(() -> whyNotNow(command, offset, receipts, now)
                        .map(why -> outcome(command, 0, Rejections.of(RejectionCode.DEADLINE_EXCEEDED, why))))
                .orElseGet(() -> decide(command, offset, rows, now));
    }

    private static Optional<String> whyNotNow(Command command, long offset, Receipts receipts, Instant now) {
        if (command.getIssuedAt().isAfter(now.plus(MOST_AHEAD))) {
            return Optional.of("the command is dated " + command.getIssuedAt()
                    + ", ahead of the decider's clock, and had no effect; set the servers' clocks");
        }
        return now.isAfter(command.getDeadline()) || CommandDeduplicator.isOvertaken(command, offset, receipts)
                ? Optional.of("the command was not reached before its deadline and had no effect; try again")
                : Optional.empty();
    }

    private Optional<Command> authentic(byte[] record, RecordMetadata source) {
        try {
            Command command = keys.commands().read(record);
            if (KafkaAccess.partitionOf(command.getStream(), partitions) != source.partition()) {
                throw new UnreadableRecordException("it was copied from another partition");
            }
            return Optional.of(command);
        } catch (UnreadableRecordException e) {
            LOG.warn(
                    "Skipped the command at offset {} of partition {}: {}",
                    source.offset(),
                    source.partition(),
                    e.getMessage());
            return Optional.empty();
        }
    }

    private Outcome decide(Command command, long offset, Rows rows, Instant now) {
        String stream = Table.key(command.getStream());
        StreamHead head = new State(rows).heads().get(stream).orElseGet(Chain::start);
        Decision decision = decideSafely(command, rows);
        List<Event> events = decision.events();
        SpecificRecord result = decision.verdict() instanceof Verdict.Accept accept
                ? new Acceptance(!events.isEmpty(), accept.resource())
                : ((Verdict.Reject) decision.verdict()).rejection();
        decision.cluster()
                .ifPresent(cluster -> send(Topic.CLUSTER, cluster.getId().toString(), Wire.encode(cluster)));
        decision.keys()
                .forEach((name, key) ->
                        send(Topic.KEYS, name, key.map(Wire::encode).orElse(null)));
        Outcome outcome = outcome(command, head.getSequence() + events.size(), result);
        if (events.isEmpty()) {
            requireNonNull(repeats).remember(command, outcome);
            return outcome;
        }
        Event last = events.get(events.size() - 1);
        last.setReceipt(CommandDeduplicator.receiptOf(command, offset, result, now));
        for (Event event : events) {
            event.setContinues(event.getSequence() < last.getSequence());
            append(head, event);
            head = Chain.headAfter(event);
        }
        new State(decision.state()).heads().put(stream, head);
        new Receipts(decision.state()).file(last);
        requireNonNull(state).advance(command.getStream(), head.getSequence(), decision.state());
        requireNonNull(leftovers).step();
        return outcome;
    }

    private void append(StreamHead head, Event event) {
        Record<String, byte[]> linked = new Record<>(
                event.getStream(),
                keys.chain().link(head, event),
                Math.min(event.getTime().toEpochMilli(), context().currentSystemTimeMs()));
        linked.headers()
                .add(Topic.TYPE_HEADER, event.getBody().getClass().getName().getBytes(UTF_8));
        context().forward(linked, Topic.EVENTS.name());
    }

    /** A fault in a rule fails its one command. Thrown on, it would be met again at each start and block the stream. */
    private Decision decideSafely(Command command, Rows rows) {
        try {
            return decider.decide(rows, command);
        } catch (KafkaException e) {
            throw e;
        } catch (RuntimeException e) {
            LOG.error("Command {} could not be decided", command.getId(), e);
            Verdict failed = Verdict.reject(
                    RejectionCode.INTERNAL_ERROR,
                    "the command had no effect; the server's log has the cause under " + command.getId());
            return new Decision(failed, List.of(), Map.of(), Optional.empty(), BufferedRows.empty());
        }
    }

    private static Outcome outcome(Command command, long sequence, SpecificRecord result) {
        return new Outcome(command.getId(), command.getAttempt(), command.getStream(), sequence, result, new Tag());
    }

    private void send(Topic topic, String key, byte @Nullable [] value) {
        context().forward(new Record<>(key, value, context().currentSystemTimeMs()), topic.name());
    }
}
