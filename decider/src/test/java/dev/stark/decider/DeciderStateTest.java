package dev.stark.decider;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.Sender;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class DeciderStateTest {
    private final FakeLog log = new FakeLog();
    private final DeciderState state = new DeciderState(log, 0);

    @Property(seed = "1", tries = 200)
    void itShowsAllItsWritesHoweverFarTheProjectorHasCome(@ForAll long seed) {
        java.util.Random random = new java.util.Random(seed);
        FakeLog log = new FakeLog();
        DeciderState state = new DeciderState(log, 0);
        BufferedRows expected = BufferedRows.empty();
        Queue<BufferedRows> unprojected = new ArrayDeque<>();
        for (long sequence = 1; sequence <= 40; sequence++) {
            BufferedRows writes = upTo(sequence);
            writes.put("row" + random.nextInt(3), random.nextBoolean() ? null : new byte[] {(byte) sequence});
            writes.forEachWrite(expected::put);
            state.advance("ns", sequence, writes);
            unprojected.add(writes);
            while (!unprojected.isEmpty() && random.nextBoolean()) {
                unprojected.remove().forEachWrite(log.rows::put);
            }
            if (random.nextBoolean()) {
                state.release();
            }
            assertThat(contentOf(state.rows())).isEqualTo(contentOf(expected));
        }
        unprojected.forEach(writes -> writes.forEachWrite(log.rows::put));
        state.release();
        assertThat(state.pendingBytes()).isZero();
    }

    @Test
    void itWaitsForTheProjectorOnlyPastItsLimit() {
        log.unread.add(new Event(
                "ns",
                1L,
                Instant.EPOCH,
                Sender.system().actor(),
                UUID.randomUUID(),
                new BackupTaken(),
                false,
                null,
                new Tag(),
                new Tag()));
        BufferedRows large = upTo(1);
        large.put("large", new byte[(int) DeciderState.MAX_PENDING_BYTES - 1000]);
        state.advance("ns", 1, large);
        state.release();
        assertThat(log.unread).hasSize(1);

        BufferedRows more = upTo(2);
        more.put("more", new byte[1000]);
        state.advance("ns", 2, more);
        state.release();
        assertThat(log.unread).isEmpty();
        assertThat(state.pendingBytes()).isBetween(1000L, 2000L);
    }

    private static BufferedRows upTo(long sequence) {
        BufferedRows writes = BufferedRows.empty();
        new State(writes).heads().put(Table.key("ns"), new StreamHead(sequence, new Tag(), Instant.EPOCH));
        return writes;
    }

    private static Map<String, ByteBuffer> contentOf(Rows rows) {
        Map<String, ByteBuffer> all = new TreeMap<>();
        rows.scan("", (key, row) -> all.put(key, ByteBuffer.wrap(row)) == null);
        return all;
    }
}
