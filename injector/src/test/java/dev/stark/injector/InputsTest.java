package dev.stark.injector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.state.Draft;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.StoreRows;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.store.InjectedPod;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Queue;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.BiPredicate;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InputsTest {
    private static final List<String> SECRETS = List.of("a", "b");

    /** A crash keeps the first rows that the cache let go, and the events since the last commit are read again. */
    @Property(seed = "1", tries = 300)
    void afterACrashNoPodIsAheadOfItsSecretsAndTheRowsEndAsTheyWould(@ForAll long seed) {
        java.util.Random random = new java.util.Random(seed);
        List<Event> log = log(random);
        int committed = random.nextInt(log.size());
        Cached whole = new Cached();
        log.subList(0, committed).forEach(new Inputs(whole)::apply);
        Cached crashed = new Cached();
        whole.order.forEach(crashed::put);
        whole.order.clear();
        log.subList(committed, log.size()).forEach(new Inputs(whole)::apply);
        whole.order.entrySet().stream()
                .limit(random.nextInt(whole.order.size() + 1))
                .forEach(write -> crashed.put(write.getKey(), write.getValue()));

        Inputs inputs = new Inputs(crashed);
        for (InjectedPod pod : new Table<>(crashed, "pod", InjectedPod.class).list("")) {
            if (pod.getPlacement() != null && pod.getGraceSeconds() == null) {
                for (Event event : log.subList(0, (int) pod.getRevision())) {
                    if (event.getBody() instanceof SecretUpdated updated) {
                        assertThat(inputs.secret("ns", updated.getContent().getName())
                                        .orElseThrow()
                                        .getSequence())
                                .isGreaterThanOrEqualTo(event.getSequence());
                    }
                }
            }
        }
        log.subList(committed, log.size()).forEach(inputs::apply);
        assertThat(contentOf(crashed)).isEqualTo(contentOf(whole));
    }

    @Test
    void theStoreLetsRowsGoInTheOrderOfTheirLastWrites(@TempDir Path state) {
        Topology topology = new Topology()
                .addSource("in", new StringDeserializer(), new StringDeserializer(), "in")
                .addProcessor(
                        "write",
                        () -> new ContextualProcessor<String, String, Void, Void>() {
                            @Override
                            public void process(org.apache.kafka.streams.processor.api.Record<String, String> record) {
                                Rows rows = new StoreRows(context().getStateStore("s"));
                                List.of("b", "c", "a", "b").forEach(key -> rows.put(key, new byte[1]));
                            }
                        },
                        "in")
                .addStateStore(StoreRows.builder("s"), "write");
        Properties config = new Properties();
        config.put(StreamsConfig.APPLICATION_ID_CONFIG, "t");
        config.put(StreamsConfig.STATE_DIR_CONFIG, state.toString());
        try (TopologyTestDriver driver = new TopologyTestDriver(topology, config)) {
            driver.createInputTopic("in", new StringSerializer(), new StringSerializer())
                    .pipeInput("", "");
            assertThat(driver.createOutputTopic("t-s-changelog", new StringDeserializer(), new ByteArrayDeserializer())
                            .readRecordsToList())
                    .extracting(TestRecord::key)
                    .containsExactly("c", "a", "b");
        }
    }

    private static List<Event> log(java.util.Random random) {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setSecrets(SECRETS.stream().map(Bindings::whole).toList());
        List<Queue<SpecificRecord>> lives = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            UUID id = new UUID(0, i);
            lives.add(new ArrayDeque<>(List.of(
                    new PodCreated(id, null, spec),
                    new PodScheduled(id, new Placement(id, "n", ByteBuffer.allocate(32))),
                    new PodRestartAllowed(id),
                    new PodStopRequested(id, "asked", 1))));
        }
        List<Event> log = new ArrayList<>();
        for (int sequence = 1; sequence <= 16; sequence++) {
            SpecificRecord body = random.nextInt(3) == 0
                    ? null
                    : lives.get(random.nextInt(lives.size())).poll();
            if (body == null) {
                SecretVersion version =
                        new SecretVersion(sequence, List.of(), Injections.plainVariables(), null, false, null);
                body = new SecretUpdated(new EncryptedVersion(
                        new UUID(1, 1), SECRETS.get(random.nextInt(2)), version, ByteBuffer.allocate(0)));
            }
            log.add(new Event("ns", (long) sequence, Instant.EPOCH, null, null, body, null, null));
        }
        return log;
    }

    private static Map<String, ByteBuffer> contentOf(Rows rows) {
        Map<String, ByteBuffer> all = new TreeMap<>();
        rows.scan("", (key, row) -> all.put(key, ByteBuffer.wrap(row)) == null);
        return all;
    }

    private static final class Cached implements Rows {
        final Map<String, byte[]> order = new LinkedHashMap<>();
        private final Draft rows = Draft.empty();

        @Override
        public byte[] get(String key) {
            return rows.get(key);
        }

        @Override
        public void put(String key, byte[] value) {
            order.remove(key);
            order.put(key, value);
            rows.put(key, value);
        }

        @Override
        public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
            rows.scan(prefix, visitor);
        }
    }
}
