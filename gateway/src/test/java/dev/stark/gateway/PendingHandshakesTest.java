package dev.stark.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PendingHandshakesTest {
    private Instant now = Instant.EPOCH;

    @Test
    void socketsThatStallCannotKeepANodeOutAndThoseUnderWayAreLeftAlone() {
        PendingHandshakes handshakes = new PendingHandshakes(() -> now);
        List<Integer> evicted = new ArrayList<>();
        assertThat(IntStream.range(0, PendingHandshakes.MOST)).allMatch(i -> handshakes.tryBegin(() -> evicted.add(i)));
        Runnable node = () -> evicted.add(-1);

        assertThat(handshakes.tryBegin(node)).isFalse();
        now = now.plus(PendingHandshakes.STALLED_AFTER);
        assertThat(handshakes.tryBegin(node)).isTrue();
        assertThat(evicted).containsExactly(0);
    }
}
