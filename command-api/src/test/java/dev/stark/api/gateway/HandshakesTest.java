package dev.stark.api.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HandshakesTest {
    private Instant now = Instant.EPOCH;

    @Test
    void socketsThatStallCannotKeepANodeOutAndThoseUnderWayAreLeftAlone() {
        Handshakes handshakes = new Handshakes(() -> now);
        List<Integer> evicted = new ArrayList<>();
        assertThat(IntStream.range(0, Handshakes.MOST)).allMatch(i -> handshakes.tryBegin(() -> evicted.add(i)));
        Runnable node = () -> evicted.add(-1);

        assertThat(handshakes.tryBegin(node)).isFalse();
        now = now.plus(Handshakes.STALLED_AFTER);
        assertThat(handshakes.tryBegin(node)).isTrue();
        assertThat(evicted).containsExactly(0);
    }
}
