package dev.stark.api.http;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stark.api.access.Caller;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

class SlotsTest {
    private static Caller caller(String id) {
        return new Caller(new Actor(ActorKind.TOKEN, id, id), List.of(), Optional.empty(), Optional::empty);
    }

    @Test
    void oneCallerGetsHalfOfTheSlotsAndHasThemBackAfterwards() {
        CompletableFuture<Void> end = new CompletableFuture<>();
        try (Slots slots = new Slots("test", 2)) {
            slots.shareOf(caller("a")).execute(end::join);
            assertThatThrownBy(() -> slots.shareOf(caller("a")).execute(end::join))
                    .isInstanceOf(RejectedExecutionException.class);
            slots.shareOf(caller("b")).execute(end::join);
            assertThatThrownBy(() -> slots.shareOf(caller("c")).execute(end::join))
                    .isInstanceOf(RejectedExecutionException.class);

            end.complete(null);
            for (String id : List.of("a", "c")) {
                await().ignoreException(RejectedExecutionException.class)
                        .untilAsserted(() -> slots.shareOf(caller(id)).execute(() -> {}));
            }
        }
    }
}
