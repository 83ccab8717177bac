package dev.stark.projector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.InMemoryKafka;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each start gets a topic that is made anew from a list, which a test can damage. The read models are real. */
class ProjectorTest {

    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final Chain chain =
            ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master).chain();
    private final List<byte[]> log = new CopyOnWriteArrayList<>();
    private final List<Long> folded = new CopyOnWriteArrayList<>();
    private final Checkpoints checkpoints = new Checkpoints();

    @TempDir
    Path directory;

    private InMemoryKafka kafka = new InMemoryKafka();
    private Projector projector;

    @AfterEach
    void stop() throws Exception {
        if (projector != null) {
            projector.stop();
            projector = null;
        }
    }

    @Test
    void aRestartGoesOnWhereItStoppedAndFoldsNothingTwice() throws Exception {
        append(2);
        startAndCatchUp("state");
        stop();
        append(1);
        startAndCatchUp("state");
        assertThat(folded).containsExactly(1L, 2L, 3L);
    }

    @Test
    void aWaiterAndAListenerAreToldOnlyOnceReadsShowTheEvent() throws Exception {
        append(1);
        startAndCatchUp("state");
        List<Long> headsSeen = new CopyOnWriteArrayList<>();
        projector.onEvent(event -> headsSeen.add(head()));
        CompletableFuture<Long> second = projector.reached("ns", 2).thenApply(nothing -> head());
        assertThat(projector.reached("ns", 1)).isDone();
        assertThat(second).isNotDone();

        append(1);
        assertThat(second.get(10, TimeUnit.SECONDS)).isEqualTo(2);
        assertThat(headsSeen).containsExactly(2L);
    }

    @Test
    void aGapStopsItAndNothingOfThatBatchShows() {
        append(3);
        log.remove(1);
        assertThat(failureOfStart("state")).contains("broken at offset 1", "stark recover");
        assertThat(head()).isZero();
        assertThatThrownBy(projector::rows).hasMessage("the projector has stopped");
    }

    @Test
    void aChangedByteStopsIt() {
        append(1);
        log.get(0)[log.get(0).length - 1] ^= 1;
        assertThat(failureOfStart("state")).contains("broken at offset 0");
    }

    @ParameterizedTest
    @CsvSource({"state, ends at offset 1", "empty, ends at event 1"})
    void aLogThatLostItsEndIsRefusedWithOrWithoutTheReadModelsAndTheCheckpointIsKept(String state, String message)
            throws Exception {
        append(2);
        startAndCatchUp("state");
        stop();
        log.remove(1);

        assertThat(failureOfStart(state)).contains("Kafka has lost", message);
        stop();
        assertThat(checkpoints.read().get("ns").sequence()).isEqualTo(2);
    }

    @Test
    void anotherHistoryOfTheSameLengthIsRefused() throws Exception {
        append(2);
        startAndCatchUp("state");
        stop();
        log.remove(1);
        append(1);
        assertThat(failureOfStart("empty")).contains("is not the one that this server has seen");
    }

    private long head() {
        return projector
                .reads()
                .state()
                .heads()
                .get(Table.key("ns"))
                .map(StreamHead::getSequence)
                .orElse(0L);
    }

    private void append(int count) {
        for (int i = 0; i < count; i++) {
            StreamHead head = log.isEmpty() ? Chain.start() : Chain.headAfter(chain.read(log.get(log.size() - 1)));
            log.add(chain.link(
                    head,
                    new Event(
                            "ns",
                            head.getSequence() + 1,
                            Instant.EPOCH,
                            new Actor(ActorKind.SYSTEM, "s", "s"),
                            UUID.randomUUID(),
                            new BackupTaken(),
                            false,
                            null,
                            new Tag(),
                            new Tag())));
            kafka.append(Topic.EVENTS, "ns", log.get(log.size() - 1));
        }
    }

    private void startAndCatchUp(String state) {
        start(state);
        await().pollInterval(Duration.ofMillis(5)).until(projector::isReady);
    }

    private String failureOfStart(String state) {
        start(state);
        String failure = await().pollInterval(Duration.ofMillis(5))
                .until(projector::failure, Optional::isPresent)
                .orElseThrow();
        assertThat(projector.isReady()).isFalse();
        return failure;
    }

    private void start(String state) {
        kafka = new InMemoryKafka();
        log.forEach(event -> kafka.append(Topic.EVENTS, "ns", event));
        projector = new Projector(
                kafka.access(),
                chain,
                directory.resolve(state),
                checkpoints,
                (event, rows) -> folded.add(event.getSequence()));
        projector.start();
    }

    private static final class Checkpoints implements SavedCheckpoint {
        private volatile Map<String, Checkpoint.Head> saved = Map.of();

        @Override
        public Map<String, Checkpoint.Head> read() {
            return saved;
        }

        @Override
        public boolean save(Map<String, Checkpoint.Head> heads) {
            saved = heads;
            return true;
        }
    }
}
