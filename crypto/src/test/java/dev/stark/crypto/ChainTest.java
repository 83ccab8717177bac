package dev.stark.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.store.StreamHead;
import java.time.Instant;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class ChainTest {
    private final Chain chain = new Chain(AesGcm.newKey());

    private byte[] after(StreamHead head) {
        return chain.link(
                head,
                new Event(
                        "ns",
                        head.getSequence() + 1,
                        Instant.EPOCH,
                        new Actor(ActorKind.SYSTEM, "s", "s"),
                        UUID.randomUUID(),
                        new NamespaceDeleted(),
                        false,
                        null,
                        new Tag(),
                        new Tag()));
    }

    @Test
    void everyChangedByteAndAnotherKeyAreRefused() {
        byte[] record = after(Chain.start());
        assertThat(chain.read(record).getSequence()).isEqualTo(1);
        for (int i = 0; i < record.length; i++) {
            byte[] changed = record.clone();
            changed[i] ^= 1;
            assertThatThrownBy(() -> chain.read(changed)).isInstanceOf(UnreadableRecordException.class);
        }
        assertThatThrownBy(() -> new Chain(AesGcm.newKey()).read(record)).isInstanceOf(UnreadableRecordException.class);
        assertThatThrownBy(() -> chain.read(null)).isInstanceOf(UnreadableRecordException.class);
    }

    @Test
    void aGapARepeatAndAForkAreRefused() {
        Event first = chain.read(after(Chain.start()));
        Event second = chain.read(after(Chain.headAfter(first)));
        Event otherFirst = chain.read(after(Chain.start()));
        Chain.requireFollows(Chain.headAfter(first), second);
        assertThatThrownBy(() -> Chain.requireFollows(Chain.start(), second))
                .hasMessageContaining("event 2 where 1 belongs");
        assertThatThrownBy(() -> Chain.requireFollows(Chain.headAfter(second), second))
                .hasMessageContaining("event 2 where 3 belongs");
        assertThatThrownBy(() -> Chain.requireFollows(Chain.headAfter(otherFirst), second))
                .hasMessageContaining("not linked");
    }
}
