package dev.stark.api.route;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FairQueueTest {
    @Test
    void callersTakeTurnsAndEachKeepsItsOrder() {
        List<Runnable> pool = new ArrayList<>();
        List<String> ran = new ArrayList<>();
        FairQueue queue = new FairQueue(pool::add);
        for (String task : List.of("a1", "a2", "a3", "a4", "b1", "b2", "c1")) {
            queue.of(task.substring(0, 1)).execute(() -> ran.add(task));
        }
        pool.forEach(Runnable::run);
        assertThat(ran).containsExactly("a1", "b1", "c1", "a2", "b2", "a3", "a4");
    }
}
