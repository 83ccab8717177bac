package dev.stark.api.decider;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.intake.Sender;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.Chain;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.crypto.MasterKey;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.StoreRows;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.store.Remembered;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.TestOutputTopic;
import org.apache.kafka.streams.TopologyTestDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeciderAppTest {
    private static final Actor ACTOR = new Actor(ActorKind.TOKEN, "id", "admin");

    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private TopologyTestDriver driver;
    private TestInputTopic<String, byte[]> commands;
    private TestOutputTopic<String, byte[]> events;
    private TestOutputTopic<String, byte[]> results;

    @BeforeEach
    void start(@TempDir Path state) {
        Properties config = new Properties();
        config.put(StreamsConfig.STATE_DIR_CONFIG, state.toString());
        driver = new TopologyTestDriver(
                DeciderApp.topology(new KafkaAccess(Map.of(), "t", 1, 1, Duration.ofHours(1)), keys, new Backlog()),
                config);
        commands = driver.createInputTopic("t.commands", new StringSerializer(), new ByteArraySerializer());
        events = driver.createOutputTopic("t.events", new StringDeserializer(), new ByteArrayDeserializer());
        results = driver.createOutputTopic("t.outcomes", new StringDeserializer(), new ByteArrayDeserializer());
    }

    @AfterEach
    void stop() {
        driver.close();
    }

    @Test
    void aRepeatGetsTheFirstOutcomeAndHasNoSecondEffect() {
        Object first = send(keyed("body"), create());
        send(Sender.of(ACTOR), new DeleteNamespace(false));
        assertThat(send(keyed("body"), create())).isInstanceOf(Acceptance.class).isEqualTo(first);
        assertThat(((Rejection) send(keyed("another body"), create())).getMessage())
                .contains("Idempotency-Key");
        assertThat(events.readValuesToList()).hasSize(2);
    }

    @Test
    void anOutcomeIsForgottenOnceItsKeyHasLapsed() {
        send(keyed("body"), create());
        Duration later = Repeats.KEY_LIFE.plusMinutes(5);
        driver.advanceWallClockTime(later);
        send(unkeyed(later), new DeleteNamespace(false));
        assertThat(((Rejection) send(keyed("body"), create())).getCode()).isEqualTo(RejectionCode.DEADLINE_EXCEEDED);
    }

    @Test
    void aCopyOfACommandWithNoKeyGetsTheFirstOutcomeAndHasNoSecondEffect() {
        Sender sender = Sender.of(ACTOR);
        Object first = send(sender, create());
        assertThat(send(sender, create())).isEqualTo(first).isInstanceOf(Acceptance.class);
        assertThat(events.readValuesToList()).hasSize(1);
    }

    @Test
    void oldOutcomesGoFasterThanNewOnesComeAndNoCommandPaysForThemAll() {
        sendMany(400, Duration.ZERO);
        Duration later = Duration.ofMinutes(5);
        driver.advanceWallClockTime(later);
        sendMany(1, later);
        assertThat(remembered()).isBetween(380L, 400L);
        sendMany(209, later);
        assertThat(remembered()).isEqualTo(210);
    }

    @Test
    void aCommandPastItsDeadlineHasNoEffectAndMayBeSentAgain() {
        Sender sender = keyed("body");
        Sender late = new Sender(
                ACTOR, sender.commandId(), sender.requestDigest(), Instant.now().minusSeconds(60));
        assertThat(((Rejection) send(late, create())).getCode()).isEqualTo(RejectionCode.DEADLINE_EXCEEDED);
        assertThat(events.isEmpty()).isTrue();
        assertThat(send(sender, create())).isInstanceOf(Acceptance.class);
    }

    @Test
    void forgedAndUnreadableCommandsAreSkipped() {
        commands.pipeInput("ns", Wire.encode(Sender.of(ACTOR).command("ns", create())));
        commands.pipeInput("ns", "garbage".getBytes(UTF_8));
        commands.pipeInput(null, (byte[]) null);
        assertThat(results.isEmpty()).isTrue();
        assertThat(send(Sender.of(ACTOR), create())).isInstanceOf(Acceptance.class);
    }

    @Test
    void aRememberedRefusalDoesNotKeepItsCommandInMemory() {
        byte[] record = keys.commands().write(keyed("body").command("ns", new DeleteNamespace(false)));
        WeakReference<byte[]> command = new WeakReference<>(record);
        commands.pipeInput("ns", record);
        record = null;
        assertThat(Wire.decode(Outcome.class, results.readValue()).getResult()).isInstanceOf(Rejection.class);
        send(Sender.of(ACTOR), create());
        System.gc();
        assertThat(command.get()).isNull();
    }

    @Test
    void eventsAreChainedAndTheirTimeNeverGoesBack() {
        send(Sender.of(ACTOR), create());
        Command slowClock = Sender.of(ACTOR).command("ns", new DeleteNamespace(false));
        slowClock.setIssuedAt(Instant.EPOCH);
        commands.pipeInput("ns", keys.commands().write(slowClock));
        List<Event> written =
                events.readValuesToList().stream().map(keys.chain()::read).toList();
        Chain.requireFollows(Chain.start(), written.get(0));
        Chain.requireFollows(Chain.headAfter(written.get(0)), written.get(1));
        assertThat(written.get(1).getTime()).isEqualTo(written.get(0).getTime());
        assertThat(written.get(1).getActor()).isEqualTo(ACTOR);
        assertThat(written.get(1).getCommandId()).isEqualTo(slowClock.getId());
    }

    private void sendMany(int count, Duration later) {
        for (int i = 0; i < count; i++) {
            send(unkeyed(later), create());
        }
    }

    private long remembered() {
        return new Table<>(new StoreRows(driver.getKeyValueStore(DeciderApp.STORE)), "brief-outcome", Remembered.class)
                .keys("")
                .size();
    }

    private static Sender unkeyed(Duration later) {
        return new Sender(
                ACTOR, UUID.randomUUID(), null, Instant.now().plus(later).plusSeconds(60));
    }

    private static Sender keyed(String body) {
        return Sender.idempotent(ACTOR, "key", "POST /", body.getBytes(UTF_8));
    }

    private static CreateNamespace create() {
        return new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota());
    }

    private Object send(Sender sender, SpecificRecord body) {
        commands.pipeInput("ns", keys.commands().write(sender.command("ns", body)));
        return Wire.decode(Outcome.class, results.readValue()).getResult();
    }
}
