package dev.stark.decider;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.StoreRows;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.cluster.ClaimId;
import dev.stark.schemas.cluster.RecordNotice;
import dev.stark.schemas.external.DeleteExternalService;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeciderAppTest {
    private static final Actor ACTOR = new Actor(ActorKind.TOKEN, "id", "admin");

    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private final FakeLog log = new FakeLog();
    private final List<byte[]> sent = new ArrayList<>();
    private TopologyTestDriver driver;
    private TestInputTopic<String, byte[]> commands;
    private TestOutputTopic<String, byte[]> events;
    private TestOutputTopic<String, byte[]> results;

    @BeforeEach
    void start(@TempDir Path state) {
        Properties config = new Properties();
        config.put(StreamsConfig.STATE_DIR_CONFIG, state.toString());
        driver = new TopologyTestDriver(
                DeciderApp.topology(
                        new KafkaAccess(Map.of(), "t", 1, 1, Duration.ofHours(1)), keys, log, new CommandBacklog()),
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
    void withNothingButTheEventsItGoesOnWhereTheStreamEndsAndKnowsEveryRepeat(@TempDir Path empty) {
        Object first = send(keyed("body"), create());
        Sender other = Sender.idempotent(ACTOR, "other key", "POST /", new byte[0]);
        Object refused = send(other, new DeleteExternalService("absent"));
        restartWithNoStore(empty);
        assertThat(send(keyed("body"), create())).isInstanceOf(Acceptance.class).isEqualTo(first);
        assertThat(send(other, new DeleteExternalService("absent")))
                .isInstanceOf(Rejection.class)
                .isEqualTo(refused);
        assertThat(((Rejection) send(keyed("another body"), create())).getMessage())
                .contains("a different request");
        assertThat(events.isEmpty()).isTrue();
        send(Sender.of(ACTOR), new DeleteNamespace(false));
        assertThat(keys.chain().read(events.readValue()).getSequence()).isEqualTo(3);
    }

    @Test
    void aCommandThatChangedNothingStillChangesNothingWhenTheTopicIsReadAgain(@TempDir Path empty) {
        send(Sender.system(), create());
        send(Sender.system(), create());
        send(Sender.system(), new DeleteNamespace(false));
        restartWithNoStore(empty);
        sent.forEach(record -> commands.pipeInput("ns", record));
        assertThat(events.isEmpty()).isTrue();
    }

    @Test
    void aNewCommandIsDecidedThoughItsTopicHasStartedOver(@TempDir Path empty) {
        send(Sender.system(), create());
        send(Sender.system(), new DeleteNamespace(false));
        restartWithNoStore(empty);
        Command next = unkeyed(Duration.ZERO).command("ns", create());
        next.setIssuedAt(Instant.now().plusMillis(1));
        commands.pipeInput("ns", keys.commands().write(next));
        assertThat(events.readValuesToList()).hasSize(1);
    }

    @Test
    void aRepeatOfARequestOfFormat1IsNotCarriedOutAgain(@TempDir Path empty) {
        send(keyed("body"), create());
        Event event = keys.chain().read(events.readValue());
        event.setReceipt(null);
        log.unread.add(event);
        restartWithNoStore(empty);
        assertThat(((Rejection) send(keyed("body"), new DeleteNamespace(false))).getMessage())
                .contains("before an upgrade");
        assertThat(events.isEmpty()).isTrue();
    }

    @Test
    void theStateThatFormat1LeftInTheStoreGoesOnlyWithNewEventsAndItsOutcomesStay() {
        StoreRows store = new StoreRows(driver.getKeyValueStore(DeciderApp.STORE));
        for (int i = 0; i < 201; i++) {
            store.put(Table.key("head", i), new byte[1]);
            store.put(Table.key("secret", i), new byte[1]);
        }
        send(keyed("body"), new ClaimId());
        send(Sender.of(ACTOR), new ClaimId());
        assertThat(tablesOf(store)).contains("head", "secret");
        for (int i = 0; i < 4; i++) {
            send(Sender.of(ACTOR), new RecordNotice(new BackupTaken()));
        }
        assertThat(tablesOf(store)).containsExactly("brief-outcome", "outcome", "outcome-expiry");
    }

    @Test
    void nothingIsAppendedOnceTheLogIsNoLongerFollowed() {
        log.stopped = true;
        assertThatThrownBy(() -> send(Sender.of(ACTOR), create())).hasRootCauseMessage("the projector has stopped");
        assertThat(events.isEmpty()).isTrue();
    }

    @Test
    void anOutcomeIsForgottenOnceItsKeyHasLapsed() {
        send(keyed("body"), create());
        Duration later = CommandDeduplicator.KEY_LIFE.plusMinutes(5);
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

    @ParameterizedTest
    @CsvSource({"-60,1", "60,0"})
    void aCommandFromAFastClockHasNoEffectPastTheLimitAndDatesNoRecordAhead(int secondsPast, int expected) {
        Duration ahead = DeciderProcessor.MOST_AHEAD.plusSeconds(secondsPast);
        Command command = unkeyed(ahead).command("ns", create());
        command.setIssuedAt(Instant.now().plus(ahead));
        commands.pipeInput("ns", keys.commands().write(command));
        assertThat(events.readRecordsToList())
                .hasSize(expected)
                .allMatch(record -> record.timestamp() <= System.currentTimeMillis());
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
        byte[] record = keys.commands().write(Sender.system().command("ns", new DeleteNamespace(false)));
        WeakReference<byte[]> command = new WeakReference<>(record);
        commands.pipeInput("ns", record);
        record = null;
        assertThat(Wire.decode(Outcome.class, results.readValue()).getResult()).isInstanceOf(Rejection.class);
        send(Sender.of(ACTOR), create());
        System.gc();
        assertThat(command.get()).isNull();
    }

    @Test
    void eventsAreChainedAndTheirTimeDoesNotGoBackWhenCommandsOvertakeEachOther() {
        send(Sender.of(ACTOR), create());
        Command slowClock = Sender.of(ACTOR).command("ns", new DeleteNamespace(false));
        slowClock.setIssuedAt(Instant.now().minusSeconds(5));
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
            send(unkeyed(later), new ClaimId());
        }
    }

    /** Only the events are left, and the projector has not yet read them. */
    private void restartWithNoStore(Path state) {
        events.readValuesToList().stream().map(keys.chain()::read).forEach(log.unread::add);
        driver.close();
        start(state);
    }

    private static Set<String> tablesOf(StoreRows store) {
        Set<String> tables = new TreeSet<>();
        store.scanBetween("a", "z", (key, row) -> tables.add(Table.parts(key).get(0)) || !tables.isEmpty());
        return tables;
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
        sent.add(keys.commands().write(sender.command("ns", body)));
        commands.pipeInput("ns", sent.get(sent.size() - 1));
        return Wire.decode(Outcome.class, results.readValue()).getResult();
    }
}
