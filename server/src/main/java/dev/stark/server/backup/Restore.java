package dev.stark.server.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.crypto.Chain;
import dev.stark.decider.DeciderApp;
import dev.stark.domain.Decider;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.ScratchRows;
import dev.stark.projector.audit.Archive;
import dev.stark.projector.audit.Audit;
import dev.stark.projector.audit.Backup;
import dev.stark.projector.audit.EventSource;
import dev.stark.projector.audit.Replay;
import dev.stark.projector.recovery.Losses;
import dev.stark.protocol.audit.Verification;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.cluster.StreamLoss;
import dev.stark.schemas.cluster.StreamRestored;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/**
 * Copies a backup into an empty Kafka, of any partition count.
 *
 * <ol>
 *   <li>The whole backup is verified.
 *   <li>Each event goes to its stream's partition.
 *   <li>One event a stream marks the restore. A recovery notes its losses there, and then revokes again what it knows of.
 *   <li>The data keys of the versions that exist follow.
 *   <li>The cluster's record comes last. Until it is there no server starts, so a restore that is cut short is never
 *       taken for a cluster.
 * </ol>
 */
public final class Restore {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final Archive backup;
    private final Optional<Losses> losses;
    private final KafkaAccess kafka;
    private final Producer<String, byte[]> producer;
    private final Rows rows;
    private final Chain chain;
    private final Replay replay;
    private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();

    private Restore(
            Archive backup, Optional<Losses> losses, KafkaAccess kafka, Producer<String, byte[]> producer, Rows rows) {
        this.backup = backup;
        this.losses = losses;
        this.kafka = kafka;
        this.producer = producer;
        this.rows = rows;
        this.chain = backup.keys().chain();
        this.replay = new Replay(chain);
    }

    /** Returns how many events it has. */
    static long verify(Backup backup, Path scratch) {
        Verification result = new Audit(backup.keys(), backup, scratch, Optional.empty(), () -> {}).verify(null);
        if (result.fault() != null) {
            throw new StartupException(
                    "the backup is refused: " + result.fault().message());
        }
        return result.events();
    }

    /** All the topics that a cluster has or had, its record first. Another cluster's prefix may begin with this one's. */
    public static List<String> topicsOf(KafkaAccess kafka) {
        return Stream.concat(
                        Stream.of(Topic.values()).map(kafka::name),
                        Stream.of(DeciderApp.changelog(kafka), kafka.prefix() + ".injector-injector-changelog"))
                .toList();
    }

    /** @param losses of a recovery */
    public static void write(Archive backup, Optional<Losses> losses, KafkaAccess kafka, Path scratch) {
        TopicAdmin.with(kafka, topics -> {
            topics.names().stream()
                    .filter(topicsOf(kafka)::contains)
                    .findFirst()
                    .ifPresent(name -> {
                        throw new StartupException(kafka + " already has the topic " + name
                                + "; a restore needs an empty Kafka, or another kafka.topicPrefix");
                    });
            topics.create(
                    DeciderApp.changelog(kafka),
                    kafka.partitions(),
                    Map.of(
                            TopicConfig.CLEANUP_POLICY_CONFIG,
                            "compact",
                            TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                            Integer.toString(Topic.MAX_RECORD_BYTES)));
            topics.create(List.of(Topic.values()));
            return true;
        });
        try (Producer<String, byte[]> producer = kafka.producer(PATIENCE);
                ScratchRows rows = new ScratchRows(scratch)) {
            new Restore(backup, losses, kafka, producer, rows).copy();
        } catch (KafkaException e) {
            throw new StartupException(
                    losses.isPresent()
                            ? "the recovery was cut short (" + e.getMessage() + "); run it again"
                            : "the restore was cut short (" + e.getMessage() + "); delete its topics and restore again",
                    e);
        }
    }

    private void copy() {
        ClusterRecord cluster = backup.keys().masters().cluster();
        cluster.setPartitions(kafka.partitions());
        cluster.setEpoch(Math.max(cluster.getEpoch() + 1, Instant.now().toEpochMilli()));
        State state = new State(rows);
        backup.read(this::append);
        mark(cluster.getEpoch());
        losses.ifPresent(known -> known.commands()
                .forEach(repeat -> new Decider()
                        .decide(rows, Sender.system().command(repeat.stream(), repeat.command()))
                        .events()
                        .forEach(this::link)));
        backup.readDataKeys(key -> DataKeyName.parse(key.getName())
                .filter(name -> Secrets.hasKey(name, state))
                .ifPresent(name -> send(
                        record(kafka.name(Topic.KEYS), name.namespace(), key.getName(), Wire.encode(key.getKey())))));
        flush();
        send(new ProducerRecord<>(kafka.name(Topic.CLUSTER), cluster.getId().toString(), Wire.encode(cluster)));
        flush();
    }

    private void mark(long epoch) {
        Map<String, @Nullable StreamLoss> streams = new TreeMap<>();
        new State(rows)
                .heads()
                .keys("")
                .forEach(key -> streams.put(
                        Table.parts(key).get(0), losses.isPresent() ? new StreamLoss(0L, List.of()) : null));
        losses.map(Losses::records).ifPresent(streams::putAll);
        UUID commandId = UUID.randomUUID();
        streams.forEach((stream, loss) -> link(new Event(
                stream,
                headOf(stream).getSequence() + 1,
                Instant.now(),
                Sender.system().actor(),
                commandId,
                new StreamRestored(epoch, loss),
                false,
                null,
                new Tag(),
                new Tag())));
    }

    private StreamHead headOf(String stream) {
        return new State(rows).heads().get(Table.key(stream)).orElseGet(Chain::start);
    }

    private void link(Event event) {
        append(new EventSource.Raw(
                event.getStream(), chain.link(headOf(event.getStream()), event), "an event of the restore"));
    }

    private void append(EventSource.Raw raw) {
        Event event = replay.next(raw, new State(rows));
        replay.evolve(new State(rows), event);
        int partition = KafkaAccess.partitionOf(event.getStream(), kafka.partitions());
        // Kafka refuses a record that is dated ahead, as an event from a fast clock would be.
        long timestamp = Math.min(event.getTime().toEpochMilli(), System.currentTimeMillis());
        ProducerRecord<String, byte[]> copy =
                new ProducerRecord<>(kafka.name(Topic.EVENTS), partition, timestamp, event.getStream(), raw.bytes());
        copy.headers()
                .add(Topic.TYPE_HEADER, event.getBody().getClass().getName().getBytes(UTF_8));
        send(copy);
    }

    private ProducerRecord<String, byte[]> record(String topic, String stream, String key, byte @Nullable [] value) {
        return new ProducerRecord<>(topic, KafkaAccess.partitionOf(stream, kafka.partitions()), key, value);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback keeps the failure for flush().
    private void send(ProducerRecord<String, byte[]> record) {

        producer.send(record, (written, problem) -> failure.compareAndSet(null, problem));
    }

    private void flush() {
        producer.flush();
        Exception problem = failure.get();
        if (problem != null) {
            throw new KafkaException(problem.getMessage(), problem);
        }
    }
}
