package dev.stark.injector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.stark.domain.pod.PodRules;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretUpdated;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An injector that takes over a partition brings the payloads topic in step with the log. */
class TakeoverTest extends InjectorFixture {
    @Test
    void readingTheLogAgainNeverTakesASecretBack(@TempDir Path state) {
        runningPod();
        ProposedVersion second = version(2, "two");
        sendKey(second);
        append(new SecretUpdated(second.getContent()));
        restart(state);
        log.forEach(record -> send("t.events", "ns", record));
        PodDelivery only = next();
        assertThat(password(only)).isEqualTo("two");
        assertThat(only.getRevision()).isEqualTo(head.getSequence());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void readingTheLogAgainIssuesNoRemovedPod(@TempDir Path state) {
        runningPod();
        append(new PodStopRequested(podId, "asked", 7));
        append(new PodRemoved(podId));
        restart(state);
        log.forEach(record -> send("t.events", "ns", record));
        assertThat(payloads.isEmpty()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"missing,1", "older,1", "of another epoch,1", "present,0"})
    void atItsStartItSendsADeliveryAgainUnlessTheTopicHasIt(String held, int expected, @TempDir Path state) {
        runningPod();
        restart(state);
        published.complete(
                held.equals("missing")
                        ? List.of()
                        : List.of(new PublishedDeliveries.Entry(
                                "ns",
                                nodeId,
                                podId,
                                held.equals("of another epoch") ? 1 : 0,
                                head.getSequence() - (held.equals("older") ? 1 : 0))));
        driver.advanceWallClockTime(Duration.ofSeconds(1));
        assertThat(payloads.readValuesToList())
                .hasSize(expected)
                .allMatch(record -> opener.accept(record).getRevision() == head.getSequence());

        append(new PodRemoved(podId));
        assertThat(payloads.readValuesToList()).containsOnlyNulls();
    }

    @Test
    void atItsStartItRemovesTheDeliveryOfAPodThatIsGone() {
        published.complete(List.of(new PublishedDeliveries.Entry("ns", nodeId, podId, 0, 3)));
        driver.advanceWallClockTime(Duration.ofSeconds(1));
        assertThat(payloads.readRecordsToList())
                .extracting(TestRecord::key, TestRecord::value)
                .containsExactly(tuple(nodeId + "/" + podId, null));
    }

    @Test
    void manyMissingDeliveriesAreSentInSteps(@TempDir Path state) {
        for (int i = 0; i < 51; i++) {
            UUID id = UUID.randomUUID();
            append(new PodCreated(id, null, PodRules.specOf(List.of("true"))));
            append(new PodScheduled(id, new Placement(nodeId, "n", ByteBuffer.wrap(nodeKey.publicKey()))));
        }
        restart(state);
        published.complete(List.of());
        for (int expected : List.of(50, 1, 0)) {
            driver.advanceWallClockTime(Duration.ofMillis(100));
            assertThat(payloads.readValuesToList()).hasSize(expected);
        }
    }
}
