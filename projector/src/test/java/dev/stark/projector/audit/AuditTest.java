package dev.stark.projector.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.Projection;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Verification;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.NamespaceCreated;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.store.PodHistoryEntry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AuditTest {
    private static final Actor ADMIN = new Actor(ActorKind.TOKEN, "id", "admin");
    private static final Actor NODE = new Actor(ActorKind.NODE, "id", "worker");

    @TempDir
    Path scratch;

    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private final List<byte[]> log = new ArrayList<>();
    private final BufferedRows readModels = BufferedRows.empty();
    private final UUID secret = UUID.randomUUID();
    private final UUID pod = UUID.randomUUID();
    private final EventSource source = each -> IntStream.range(0, log.size())
            .forEach(i -> each.accept(new EventSource.Raw("ns", log.get(i), "place " + i)));

    /** Event N happens at second N. */
    @BeforeEach
    void aPodGetsThreeVersionsAndAcknowledgesTwo() {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setSecrets(List.of(Bindings.whole("db")));
        append(ADMIN, new NamespaceCreated(UUID.randomUUID(), Map.of(), new Quota()));
        append(ADMIN, new SecretCreated(SecretType.OPAQUE, version(1)));
        append(ADMIN, new PodCreated(pod, null, spec));
        append(ADMIN, new PodScheduled(pod, new Placement(UUID.randomUUID(), "worker", ByteBuffer.allocate(0))));
        append(NODE, new PodSecretsApplied(pod, pod, List.of(new HeldSecret(secret, "db", 1))));
        append(ADMIN, new SecretUpdated(version(2)));
        append(NODE, new PodSecretsApplied(pod, pod, List.of(new HeldSecret(secret, "db", 2))));
        append(ADMIN, new SecretUpdated(version(3)));
        append(
                ADMIN,
                new PodConditionChanged(
                        pod,
                        new PodCondition(
                                PodStatus.FAILED,
                                "node deleted",
                                0,
                                Isolation.NONE,
                                false,
                                "",
                                List.of(),
                                Rollout.SETTLED,
                                null,
                                null,
                                List.of())));
        append(ADMIN, new SecretUpdated(version(4)));
    }

    @Test
    void aPodKeepsItsLast200EntriesOfHistoryAndNoneOnceItIsRemoved() {
        for (int version = 1; version <= 300; version++) {
            append(NODE, new PodSecretsApplied(pod, pod, List.of(new HeldSecret(secret, "db", version))));
        }
        Table<PodHistoryEntry> history = new Table<>(readModels, "pod-history", PodHistoryEntry.class);
        assertThat(history.list(""))
                .extracting(PodHistoryEntry::getReason)
                .hasSize(200)
                .startsWith("db v101")
                .endsWith("db v300");
        append(ADMIN, new PodRemoved(pod));
        List<String> left = new ArrayList<>();
        readModels.scan("pod-history", (key, row) -> left.add(key));
        assertThat(left).isEmpty();
    }

    @Test
    void exposureCountsWhatWasSentAndTrustsOnlyTheNodeToHaveLetGo() {
        assertThat(exposure(null, null))
                .containsExactly(
                        "v1 acknowledged released 7 rotate [user]",
                        "v2 acknowledged released null rotate [user]",
                        "v3 sent released null rotate [user]");
        assertThat(exposure(8L, null)).hasSize(2).noneMatch(row -> row.startsWith("v1"));
        assertThat(exposure(null, 5L)).singleElement().asString().startsWith("v1");
    }

    @Test
    void aVersionThatANodeGoesBackToOrThatTheLogNeverSentIsExposed() {
        append(NODE, new PodSecretsApplied(pod, pod, List.of(new HeldSecret(secret, "db", 9))));
        append(NODE, new PodSecretsApplied(pod, pod, List.of(new HeldSecret(secret, "db", 2))));
        assertThat(exposure(100L, null))
                .containsExactly(
                        "v2 acknowledged released null rotate [user]",
                        "v9 acknowledged released null rotate [password, user]");
    }

    @Test
    void aReplayStopsAtItsMoment() {
        List<String> items = new ArrayList<>();
        audit(false).replay(Instant.ofEpochSecond(6), null, item -> items.add(item.kind() + item.facts()));
        assertThat(items)
                .contains(
                        "secret{version=2, type=opaque, keys=password, user}",
                        "pod{status=scheduled, node=worker, holds=db v1}");
    }

    @Test
    void aReplayIsNotMisledByEventsOfAWrongClock() {
        Instant farAhead = Instant.parse("9000-01-01T00:00:00Z");
        append(ADMIN, new SecretUpdated(version(5)), farAhead);
        append(ADMIN, new SecretUpdated(version(6)), farAhead);
        append(ADMIN, new SecretVersionDestroyed(secret, "db", 5));
        append(ADMIN, new SecretUpdated(version(7)));
        append(ADMIN, new SecretUpdated(version(8)));
        append(ADMIN, new SecretUpdated(version(9)), Instant.EPOCH);
        append(ADMIN, new SecretUpdated(version(10)));

        Map.of(6, 2, 12, 4, 13, 6, 17, 10).forEach((second, version) -> {
            List<String> items = new ArrayList<>();
            audit(false).replay(Instant.ofEpochSecond(second), null, item -> items.add(item.kind() + item.facts()));
            assertThat(items)
                    .as("at second %d", second)
                    .anyMatch(item -> item.startsWith("secret{version=" + version + ","));
        });
    }

    @Test
    void theLogIsFilteredByResourceActorAndTime() {
        List<Long> found = new ArrayList<>();
        audit(false)
                .log(
                        AuditFilter.ALL.about("secret/db").by("worker").between(Instant.ofEpochSecond(6), null),
                        false,
                        entry -> found.add(entry.sequence()));
        assertThat(found).containsExactly(7L);
    }

    static Stream<Arguments> tamperings() {
        return Stream.of(
                tampering("changed", 4, log -> log.get(3)[20] ^= 1),
                tampering("dropped", 4, log -> log.remove(3)),
                tampering("added", 2, log -> log.add(5, log.get(1))),
                tampering("added", 4, log -> log.add(3, new byte[99])),
                tampering("moved", 4, log -> log.add(6, log.remove(3))));
    }

    @ParameterizedTest
    @MethodSource("tamperings")
    void verifyNamesTheFirstEventThatIsNotAsWritten(
            String kind, long sequence, java.util.function.Consumer<List<byte[]>> tamper) {
        assertThat(audit(true).verify(null).fault()).isNull();
        tamper.accept(log);
        assertThat(audit(false).verify(null).fault())
                .extracting(Verification.Fault::kind, Verification.Fault::sequence)
                .containsExactly(kind, sequence);
        assertThatThrownBy(() -> exposure(null, null)).isInstanceOf(BrokenLogException.class);
    }

    @Test
    void aCutTailShowsOnlyAgainstACheckpointOrTheReadModels() {
        Checkpoint saved = audit(false).verify(null).checkpoint();
        log.remove(9);
        assertThat(audit(false).verify(null).fault()).isNull();
        assertThat(audit(false).verify(saved).fault().message()).contains("ends at event 9, but reaches 10");
        assertThat(audit(true).verify(null).fault().kind()).isEqualTo("cut");
    }

    @Test
    void aReadModelThatDiffersIsNamed() {
        new State(readModels).secrets().update(Table.key("ns", "db"), row -> row.setCreatedBy("somebody else"));
        assertThat(audit(true).verify(null).fault().message()).contains("secret/ns/db");
    }

    @Test
    void aBackupThatIsCutOrAlteredAnywhereIsRefused() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Backup.write(
                keys.masters().cluster(),
                master,
                Stream.generate(() -> new NamedKey("k".repeat(1000), new WrappedKey("", ByteBuffer.allocate(0))))
                        .limit(200),
                source,
                out);
        byte[] whole = out.toByteArray();
        Path file = Files.write(scratch.resolve("backup"), whole);
        Backup backup = new Backup(file, master);
        assertThat(new Audit(backup.keys(), backup, scratch, Optional.empty(), () -> {})
                        .verify(null)
                        .events())
                .isEqualTo(10);
        assertThatThrownBy(() -> new Backup(file, MasterKey.fromPassphrase("other")))
                .hasMessageContaining("needs the master key");
        int header = 12 + ByteBuffer.wrap(whole).getInt(8);
        for (int at :
                new int[] {0, 9, 20, 60, header + 3, header + 65_536, header + 2 * 65_536, 100_000, whole.length - 1}) {
            byte[] altered = whole.clone();
            altered[at] ^= 1;
            for (byte[] bad : List.of(altered, Arrays.copyOf(whole, at), Arrays.copyOf(whole, whole.length + 1))) {
                Files.write(file, bad);
                assertThatThrownBy(() -> new Backup(file, master))
                        .as("at %d", at)
                        .isInstanceOf(StartupException.class)
                        .hasMessageContaining("is refused");
            }
        }
    }

    private static Arguments tampering(String kind, long sequence, java.util.function.Consumer<List<byte[]>> tamper) {
        return Arguments.of(kind, sequence, tamper);
    }

    private List<String> exposure(Long since, Long until) {
        List<String> rows = new ArrayList<>();
        AuditFilter filter = AuditFilter.ALL
                .about("node/worker")
                .between(
                        since == null ? null : Instant.ofEpochSecond(since),
                        until == null ? null : Instant.ofEpochSecond(until));
        audit(false)
                .exposure(
                        filter,
                        row -> rows.add("v%d %s released %s rotate %s"
                                .formatted(
                                        row.version(),
                                        row.acknowledged() ? "acknowledged" : "sent",
                                        row.releasedAt() == null
                                                ? null
                                                : row.releasedAt().getEpochSecond(),
                                        row.keysToRotate())));
        return rows;
    }

    private Audit audit(boolean live) {
        return new Audit(keys, source, scratch, live ? Optional.of(readModels) : Optional.empty(), () -> {});
    }

    /** The password is new in each version, and the user name stays. */
    private EncryptedVersion version(int number) {
        return new EncryptedVersion(
                secret,
                "db",
                SecretVersion.newBuilder()
                        .setNumber(number)
                        .setKeys(List.of(new KeyInfo("password", 1, true, number), new KeyInfo("user", 1, true, 1)))
                        .setInjection(Injections.plainVariables())
                        .build(),
                ByteBuffer.allocate(0));
    }

    private void append(Actor actor, SpecificRecord body) {
        append(actor, body, Instant.ofEpochSecond(log.size() + 1L));
    }

    private void append(Actor actor, SpecificRecord body, Instant time) {
        Event event = new Event(
                "ns", log.size() + 1L, time, actor, UUID.randomUUID(), body, false, null, new Tag(), new Tag());
        log.add(keys.chain()
                .link(new State(readModels).heads().get(Table.key("ns")).orElseGet(Chain::start), event));
        new Projection().apply(event, readModels);
    }
}
