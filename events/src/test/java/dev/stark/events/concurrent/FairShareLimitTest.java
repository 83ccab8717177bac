package dev.stark.events.concurrent;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FairShareLimitTest {
    @Test
    void eachGreedyCallerGetsTwoThirdsOfWhatIsLeft() {
        FairShareLimit budget = new FairShareLimit(3072);
        assertThat(List.of("a", "b", "c", "d").stream().map(caller -> takeAll(budget, caller)))
                .containsExactly(2048, 682, 228, 76);
    }

    @Property(seed = "5", tries = 200)
    void noHistoryOverdrawsItOrLeaksFromIt(@ForAll long seed) {
        Random random = new Random(seed);
        FairShareLimit budget = new FairShareLimit(300);
        List<Map.Entry<String, Integer>> held = new ArrayList<>();
        for (int step = 0; step < 200; step++) {
            Map.Entry<String, Integer> next = Map.entry("caller" + random.nextInt(4), random.nextInt(60));
            if (!held.isEmpty() && random.nextInt(3) == 0) {
                Map.Entry<String, Integer> over = held.remove(random.nextInt(held.size()));
                budget.giveBack(over.getKey(), over.getValue());
            } else if (budget.tryTake(next.getKey(), next.getValue())) {
                held.add(next);
            }
            assertThat(held.stream().mapToInt(Map.Entry::getValue).sum()).isLessThanOrEqualTo(300);
        }
        held.forEach(over -> budget.giveBack(over.getKey(), over.getValue()));
        assertThat(takeAll(budget, "caller0")).isEqualTo(200);
    }

    private static int takeAll(FairShareLimit budget, String caller) {
        int taken = 0;
        while (budget.tryTake(caller, 1)) {
            taken++;
        }
        return taken;
    }
}
