package dev.stark.projector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.pod.PodRules;
import dev.stark.domain.state.BufferedRows;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.StopPod;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class ReadModelsTest {
    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
    private static final Duration RETENTION = Duration.ofHours(1);

    private final BufferedRows rows = BufferedRows.empty();
    private final ReadModels reads = new ReadModels(rows);

    @Test
    void aPodThatFinishedByAFastClockIsNotKeptUntilThatTime() {
        send(NOW, new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        UUID old = finishedAt(NOW.minus(Duration.ofHours(2)));
        UUID ahead = finishedAt(NOW.plus(Duration.ofDays(1)));
        finishedAt(NOW.minusSeconds(60));

        assertThat(reads.podsToRemove(NOW, RETENTION, 10))
                .extracting(Pod::getId)
                .containsExactly(old, ahead);
        assertThat(reads.podsToRemove(NOW, RETENTION, 1)).hasSize(1);
    }

    private UUID finishedAt(Instant time) {
        UUID id = UUID.randomUUID();
        send(time, new CreatePod(id, PodRules.specOf(List.of("true")), List.of()));
        send(time, new StopPod(id, false));
        return id;
    }

    private void send(Instant time, SpecificRecord body) {
        Actor actor = new Actor(ActorKind.SYSTEM, "s", "s");
        reads.rehearse(new Command(
                        UUID.randomUUID(), UUID.randomUUID(), "ns", actor, time, time, null, body, new Tag()))
                .events()
                .forEach(event -> new Projection().apply(event, rows));
    }
}
