package dev.stark.projector.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.projector.Projection;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.cluster.StreamLoss;
import dev.stark.schemas.cluster.StreamRestored;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.store.StreamHead;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.RevokeToken;
import dev.stark.schemas.token.TokenIssued;
import dev.stark.schemas.token.TokenRevoked;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SalvageTest {
    private static final String CLUSTER = State.CLUSTER_STREAM;

    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private final SalvagedKeys dataKeys = new SalvagedKeys(keys.masters(), List.of(master));
    private final SalvagedEvents events = new SalvagedEvents(keys.chain(), BufferedRows.empty());
    private final BufferedRows readModels = BufferedRows.empty();
    private final UUID secretId = UUID.randomUUID();

    @Property(seed = "1", tries = 100)
    void aStreamIsKeptUpToTheFirstEventThatNeitherTheBackupNorTheLogHas(@ForAll long seed) {
        java.util.Random random = new java.util.Random(seed);
        SalvageTest run = new SalvageTest();
        List<byte[]> log = IntStream.range(0, 20)
                .mapToObj(i -> run.next("ns", new BackupTaken()))
                .toList();
        int backedUp = random.nextInt(21);
        Set<Integer> damaged = random.ints(random.nextInt(4), 0, 20).boxed().collect(Collectors.toSet());
        log.subList(0, backedUp).forEach(event -> run.events.add(event, true));
        IntStream.range(0, 20)
                .forEach(i -> run.events.add(damaged.contains(i) ? changed(log.get(i)) : log.get(i), true));
        int end = damaged.stream()
                .filter(i -> i >= backedUp)
                .min(Integer::compare)
                .orElse(20);

        Losses losses = run.losses(true);
        assertThat(run.kept()).containsExactlyElementsOf(log.subList(0, end));
        assertThat(losses.records().values().stream()
                        .mapToLong(StreamLoss::getEvents)
                        .sum())
                .isEqualTo(20 - end);
    }

    @Test
    void halfACommandIsNotKept() {
        byte[] whole = next("ns", new BackupTaken());
        Event first = eventAfter(headOf("ns"), "ns", new BackupTaken());
        first.setContinues(true);
        events.add(whole, true);
        events.add(keys.chain().link(headOf("ns"), first), true);
        losses(false);
        assertThat(kept()).containsExactly(whole);
    }

    @Test
    void eventsInDoubtGiveWayToTheOneThatWasCommittedInTheirPlace() {
        StreamHead start = headOf("ns");
        events.add(next("ns", new BackupTaken()), false);
        events.add(next("ns", new BackupTaken()), false);
        byte[] committed = keys.chain().link(start, eventAfter(start, "ns", new BackupTaken()));
        events.add(committed, true);
        losses(false);
        assertThat(kept()).containsExactly(committed);
    }

    @Test
    void aBackupFromBeforeARestoreDoesNotUndoIt() {
        byte[] shared = next("ns", new BackupTaken());
        StreamHead fork = headOf("ns");
        byte[] mark = keys.chain().link(fork, eventAfter(fork, "ns", new StreamRestored(5L, null)));
        Stream.of(shared, mark, next("ns", new BackupTaken()), next("ns", new BackupTaken()))
                .forEach(event -> events.add(event, true));
        events.choose(dataKeys);
        assertThat(kept()).containsExactly(shared, mark);
        assertThat(new Losses(keys.chain(), events, dataKeys, BufferedRows.empty()).records())
                .isEmpty();
    }

    @Test
    void aVersionInDoubtIsKeptOnlyIfItsKeyCame() {
        byte[] first = next("ns", new SecretCreated(SecretType.OPAQUE, version(1, true)));
        events.add(first, false);
        events.add(next("ns", new SecretUpdated(version(2, false))), false);
        losses(false);
        assertThat(kept()).containsExactly(first);
    }

    @ParameterizedTest
    @CsvSource({"true,false", "false,true"})
    void aLostRevocationIsDoneAgainIfItsEventOrTheReadModelsShowIt(boolean readable, boolean withReadModels) {
        AccessToken token = Tokens.admin(UUID.randomUUID(), "ci", "hash", Instant.EPOCH);
        events.add(next(CLUSTER, new TokenIssued(token)), true);
        events.add(next("ns", new SecretCreated(SecretType.OPAQUE, version(1, true))), true);
        events.add(next("ns", new SecretUpdated(version(2, true))), true);
        Stream.of(CLUSTER, "ns").forEach(stream -> next(stream, new BackupTaken()));
        Stream.of(
                        next(CLUSTER, new TokenRevoked(token.getId(), "ci")),
                        next("ns", new SecretVersionDestroyed(secretId, "db", 1)))
                .forEach(event -> events.add(readable ? event : changed(event), true));

        Losses losses = losses(withReadModels);
        assertThat(losses.commands())
                .extracting(Revocations.Repeat::command)
                .containsExactly(new RevokeToken(token.getId()), new DestroySecretVersion("db", 1));
        assertThat(dataKeys.all().map(NamedKey::getName))
                .singleElement()
                .asString()
                .endsWith("/2");
        assertThat(losses.report()).startsWith("Lost revocations:", "  _cluster: token \"ci\" is revoked again");
    }

    @ParameterizedTest
    @CsvSource({"true,true,true", "false,true,false", "false,false,true"})
    void aTokenWhoseIssueIsLostIsSuspectUnlessItIsKnownNotToBeRevoked(
            boolean revoked, boolean withReadModels, boolean suspect) {
        AccessToken token = Tokens.admin(UUID.randomUUID(), "admin", "hash", Instant.EPOCH);
        next(CLUSTER, new TokenIssued(token));
        events.add(next(CLUSTER, revoked ? new TokenRevoked(token.getId(), "admin") : new BackupTaken()), true);
        assertThat(losses(withReadModels).mayHaveRevokedUnknownToken("hash")).isEqualTo(suspect);
    }

    @Test
    void whereNothingShowsWhatWasLostItNamesWhoMayBeTrustedAgain() {
        AccessToken token = Tokens.admin(UUID.randomUUID(), "ci", "hash", Instant.EPOCH);
        events.add(next(CLUSTER, new TokenIssued(token)), true);
        next(CLUSTER, new TokenRevoked(token.getId(), "ci"));
        Losses losses = losses(false);
        assertThat(losses.report().get(1)).contains("1 lost events cannot be read", "WILL WORK AGAIN: token \"ci\"");
        assertThat(losses.records().get(CLUSTER).getDetails())
                .singleElement()
                .asString()
                .contains("token \"ci\"");
    }

    @ParameterizedTest
    @CsvSource({"999,999", "1001,1000"})
    void theLogRecordsAThousandDetailsAndTheReportHasAll(int lost, int recorded) {
        events.add(next("ns", new BackupTaken()), true);
        next("ns", new BackupTaken());
        IntStream.range(0, lost).forEach(i -> events.add(next("ns", new BackupTaken()), true));
        Losses losses = losses(true);
        assertThat(losses.records().get("ns").getDetails()).hasSize(recorded);
        assertThat(losses.report())
                .filteredOn(line -> line.contains("backup.taken"))
                .hasSize(lost);
    }

    private Losses losses(boolean withReadModels) {
        events.choose(dataKeys);
        Losses losses = new Losses(keys.chain(), events, dataKeys, BufferedRows.empty());
        losses.compareWith(SavedCheckpoint.headsOf(readModels));
        if (withReadModels) {
            losses.compareWith(readModels);
        }
        losses.conclude();
        return losses;
    }

    private List<byte[]> kept() {
        List<byte[]> kept = new ArrayList<>();
        events.read(raw -> kept.add(raw.bytes()));
        return kept;
    }

    private static byte[] changed(byte[] record) {
        byte[] copy = record.clone();
        copy[copy.length / 2] ^= 1;
        return copy;
    }

    private EncryptedVersion version(int number, boolean keyCame) {
        SecretValues values = new SecretValues();
        values.put("k", Plaintext.owning(new byte[] {1}));
        ProposedVersion proposed = keys.secrets()
                .encrypt(
                        "ns",
                        "db",
                        secretId,
                        SecretVersion.newBuilder()
                                .setNumber(number)
                                .setKeys(values.describe(number))
                                .setInjection(Injections.plainVariables())
                                .build(),
                        values);
        if (keyCame) {
            dataKeys.add(
                    DataKeyName.of("ns", proposed.getContent()).toString(), Wire.encode(proposed.getDataKey()), true);
        }
        return proposed.getContent();
    }

    /** The read models see it, whatever becomes of its record. */
    private byte[] next(String stream, SpecificRecord body) {
        Event event = eventAfter(headOf(stream), stream, body);
        byte[] record = keys.chain().link(headOf(stream), event);
        new Projection().apply(event, readModels);
        return record;
    }

    private StreamHead headOf(String stream) {
        return new State(readModels).heads().get(Table.key(stream)).orElseGet(Chain::start);
    }

    private static Event eventAfter(StreamHead head, String stream, SpecificRecord body) {
        return new Event(
                stream,
                head.getSequence() + 1,
                Instant.EPOCH,
                new Actor(ActorKind.SYSTEM, "s", "s"),
                UUID.randomUUID(),
                body,
                false,
                null,
                new Tag(),
                new Tag());
    }
}
