package dev.stark.events.concurrent;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

class ConcurrencyLimiterTest {

    @Test
    void oneCallerGetsItsShareOfTheSlotsAndHasThemBackAfterwards() {
        CompletableFuture<Void> end = new CompletableFuture<>();
        try (ConcurrencyLimiter slots = new ConcurrencyLimiter("test", 2)) {
            slots.shareOf("a").execute(end::join);
            assertThatThrownBy(() -> slots.shareOf("a").execute(end::join))
                    .isInstanceOf(RejectedExecutionException.class);
            slots.shareOf("b").execute(end::join);
            assertThatThrownBy(() -> slots.shareOf("c").execute(end::join))
                    .isInstanceOf(RejectedExecutionException.class);

            end.complete(null);
            for (String id : List.of("a", "c")) {
                await().ignoreException(RejectedExecutionException.class)
                        .untilAsserted(() -> slots.shareOf(id).execute(() -> {}));
            }
        }
    }
}
