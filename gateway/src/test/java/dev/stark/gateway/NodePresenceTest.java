package dev.stark.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.protocol.link.Link;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodePresenceTest {
    private Instant steady = Instant.EPOCH;
    private Instant wall = Instant.parse("2030-01-01T00:00:00Z");

    @ParameterizedTest
    @ValueSource(ints = {-1, 1})
    void aStepOfTheWallClockNeitherSilencesANodeNorKeepsItOnline(int days) {
        NodePresence presence = new NodePresence(() -> steady, () -> wall);
        UUID node = UUID.randomUUID();
        presence.hearSubscriber(node);

        wall = wall.plus(Duration.ofDays(days));
        presence.confirmListening(false);
        assertThat(presence.isOnline(node)).isTrue();

        steady = steady.plus(Link.SILENCE);
        presence.confirmListening(false);
        assertThat(presence.silenceOf(node)).isEqualTo(Link.SILENCE);
        assertThat(presence.lastHeard(node)).contains(wall.minus(Link.SILENCE));
    }

    @Test
    void theTimeInWhichThisServerHadNoKafkaIsNoSilenceOfANode() {
        NodePresence presence = new NodePresence(() -> steady, () -> wall);
        UUID node = UUID.randomUUID();
        presence.heardFrom(node);
        presence.confirmListening(false);

        steady = steady.plus(Duration.ofHours(1));
        assertThat(presence.silenceOf(node)).isEqualTo(Link.HEARTBEAT);
        presence.confirmListening(true);
        steady = steady.plusSeconds(2);

        assertThat(presence.silenceOf(node)).hasSeconds(2);
    }
}
