package dev.stark.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.StoreRows;
import dev.stark.events.kafka.StreamsApp;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.Worker;
import dev.stark.server.broker.EmbeddedBroker;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;

/**
 * What Kafka alone costs: a record goes through an exactly-once Streams application with one store, to a consumer that reads
 * what is committed. The broker is the one that {@code stark dev} embeds. There is no HTTP and no cryptography.
 */
final class Floor implements AutoCloseable {
    /** Under a long linger only the commit sends, as in the decider. */
    private static final List<Tuning> TUNINGS = List.of(
            new Tuning(0, 100, 0),
            new Tuning(0, 100, 1000),
            new Tuning(1, 1, 1000),
            new Tuning(5, 1, 0),
            new Tuning(5, 1, 1000),
            new Tuning(10, 2, 0));

    private static final int WARM_UP_TRIPS = 30;

    private final Lifetime lifetime = new Lifetime();
    private final Path directory;
    private final Duration turn;
    private final KafkaAccess kafka;
    private final Producer<String, byte[]> producer;
    private final Map<String, CompletableFuture<byte[]>> waiting = new ConcurrentHashMap<>();

    Floor(Setting setting) throws Exception {
        directory = setting.newDirectory();
        turn = setting.turn();
        EmbeddedBroker broker = setting.lifetime()
                .own(lifetime)
                .own(EmbeddedBroker.start(
                        directory.resolve("kafka"),
                        Duration.ofHours(1),
                        0,
                        UUID.randomUUID().toString()));
        kafka = new KafkaAccess(broker.clientProperties(), "floor", 1, 1, Duration.ofHours(1));
        TopicAdmin.with(kafka, topics -> {
            topics.create(List.of(Topic.COMMANDS, Topic.OUTCOMES));
            return true;
        });
        producer = lifetime.own(kafka.producer(Duration.ofSeconds(30)));
        lifetime.own(new Follower("floor", kafka, new Answers(), Topic.OUTCOMES))
                .start();
    }

    /** The round trip of one client, at the setting that a trial of each shows to be the quickest. The trials warm it up, and need a quiet machine. */
    Callable<Double> latency() throws Exception {
        rate();
        rate();
        Map<Tuning, Double> least = new HashMap<>();
        for (int pass = 0; pass < 2; pass++) {
            for (Tuning tuning : TUNINGS) {
                least.merge(tuning, latency(tuning), Math::min);
            }
        }
        Tuning best = Collections.min(TUNINGS, Comparator.comparing(least::get));
        System.out.printf("The floor is quickest with %s%n", best);
        return () -> latency(best);
    }

    double rate() throws Exception {
        return with(new Tuning(10, 2, 0), () -> Load.rate(Throughput.WRITERS, turn, () -> this::roundTrip));
    }

    @Override
    public void close() {
        lifetime.close();
    }

    private double latency(Tuning tuning) throws Exception {
        return with(tuning, () -> Load.latency(turn, () -> this::roundTrip));
    }

    /** The application runs only for its turn, as its polling would take time from the others. */
    private double with(Tuning tuning, Callable<Double> measure) throws Exception {
        Topology topology = new Topology()
                .addSource("in", new StringDeserializer(), new ByteArrayDeserializer(), kafka.name(Topic.COMMANDS))
                .addProcessor("pass", PassOn::new, "in")
                .addStateStore(StoreRows.builder("store"), "pass")
                .addSink("out", kafka.name(Topic.OUTCOMES), new StringSerializer(), new ByteArraySerializer(), "pass");
        Worker application = new StreamsApp(
                "pass",
                topology,
                Map.of(
                        StreamsConfig.PROCESSING_GUARANTEE_CONFIG,
                        StreamsConfig.EXACTLY_ONCE_V2,
                        StreamsConfig.COMMIT_INTERVAL_MS_CONFIG,
                        tuning.commitIntervalMs(),
                        StreamsConfig.POLL_MS_CONFIG,
                        tuning.pollMs(),
                        StreamsConfig.producerPrefix(ProducerConfig.LINGER_MS_CONFIG),
                        tuning.lingerMs(),
                        StreamsConfig.producerPrefix(ProducerConfig.RETRY_BACKOFF_MS_CONFIG),
                        1),
                kafka,
                directory,
                "floor");
        try {
            application.start();
            for (int i = 0; i < WARM_UP_TRIPS; i++) {
                roundTrip();
            }
            return measure.call();
        } finally {
            application.stop();
        }
    }

    private void roundTrip() throws Exception {
        String key = UUID.randomUUID().toString();
        byte[] value = Load.value().getBytes(UTF_8);
        CompletableFuture<byte[]> answer = waiting.computeIfAbsent(key, any -> new CompletableFuture<>());
        Future<RecordMetadata> sent = producer.send(new ProducerRecord<>(kafka.name(Topic.COMMANDS), key, value));
        Setting.require(
                Arrays.equals(answer.get(1, TimeUnit.MINUTES), value)
                        && sent.get().hasOffset(),
                "the record came back");
    }

    private record Tuning(int commitIntervalMs, int pollMs, int lingerMs) {}

    private static final class PassOn extends ContextualProcessor<String, byte[], String, byte[]> {
        @Override
        public void process(org.apache.kafka.streams.processor.api.Record<String, byte[]> record) {
            new StoreRows(context().getStateStore("store")).put(record.key(), record.value());
            context().forward(record);
        }
    }

    private final class Answers implements Follower.Reader {
        @Override
        public long startAt(TopicPartition partition, long end) {
            return 0;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> records) {
            records.forEach(
                    record -> requireNonNull(waiting.remove(record.key())).complete(record.value()));
        }
    }
}
