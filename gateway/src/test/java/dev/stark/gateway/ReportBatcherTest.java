package dev.stark.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReportBatcherTest {
    private final Queue<Runnable> timers = new ArrayDeque<>();
    private final ReportBatcher pacer = new ReportBatcher(timers::add);
    private final List<Integer> sent = new ArrayList<>();

    @Test
    void aFewGoAtOnceAndTheRestInTheirOrderWhenTheWindowEnds() {
        offer(0, 100);
        assertThat(sent).hasSize(ReportBatcher.AT_ONCE);
        timers.remove().run();
        offer(100, 101);
        assertThat(sent).isEqualTo(IntStream.range(0, 101).boxed().toList());
        assertThat(timers).hasSize(1);
    }

    @Test
    void aFlushLeavesNothingWaiting() {
        offer(0, 100);
        pacer.flush();
        assertThat(sent).hasSize(100);
        timers.remove().run();
        assertThat(sent).hasSize(100);
    }

    private void offer(int from, int to) {
        IntStream.range(from, to).forEach(number -> pacer.offer(() -> sent.add(number)));
    }
}
