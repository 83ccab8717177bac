package dev.stark.schemas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.schemas.apply.Applied;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.peer.Announcement;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.secret.WrappedKey;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class WireTest {
    private static Event event() {
        Placement node = new Placement(UUID.randomUUID(), "n", ByteBuffer.wrap(new byte[] {1, 2}));
        return new Event(
                "default",
                7L,
                Instant.ofEpochMilli(5),
                new Actor(ActorKind.TOKEN, "id", "näme"),
                UUID.randomUUID(),
                new PodScheduled(UUID.randomUUID(), node),
                false,
                null,
                new Tag(),
                new Tag());
    }

    @Test
    void aRecordIsAZeroByteItsSchemaIdAndAvro() {
        Event event = event();
        byte[] bytes = Wire.encode(event);
        assertThat(bytes[0]).isZero();
        assertThat(ByteBuffer.wrap(bytes).getInt(1))
                .isEqualTo(Wire.idOf(Event.getClassSchema()))
                .isPositive();
        assertThat(Wire.decode(Event.class, bytes)).isEqualTo(event);
    }

    @Test
    void aRecordOfAnotherTypeOrWithBytesLeftOverIsRefused() {
        byte[] bytes = Wire.encode(event());
        assertThatThrownBy(() -> Wire.decode(Command.class, bytes)).hasMessageContaining("no Command");
        assertThatThrownBy(() -> Wire.decode(Event.class, Arrays.copyOf(bytes, bytes.length + 1)))
                .isInstanceOf(UnreadableRecordException.class);
    }

    @Test
    void aClaimedLengthOfGigabytesAllocatesNothing() {
        assertThat(bytesSpentRefusing(new WrappedKey("", ByteBuffer.allocate(0)), 15))
                .isLessThan(100_000_000);
        assertThat(bytesSpentRefusing(new Applied(List.of()), 1)).isLessThan(100_000_000);
    }

    /** The record's first field claims a length of this many times 2^27. */
    private static long bytesSpentRefusing(SpecificRecord example, int times) {
        byte[] lie = ByteBuffer.allocate(10)
                .put(Wire.encode(example), 0, Wire.HEADER_BYTES)
                .put(new byte[] {-128, -128, -128, -128, (byte) times})
                .array();
        com.sun.management.ThreadMXBean threads =
                java.lang.management.ManagementFactory.getPlatformMXBean(com.sun.management.ThreadMXBean.class);
        long before = threads.getCurrentThreadAllocatedBytes();
        assertThatThrownBy(() -> Wire.decode(example.getClass(), lie)).isInstanceOf(UnreadableRecordException.class);
        return threads.getCurrentThreadAllocatedBytes() - before;
    }

    @Property(seed = "1", tries = 500)
    void anyCutIsRefused(@ForAll @IntRange(min = 0, max = 1000) int at) {
        byte[] bytes = Wire.encode(event());
        assertThatThrownBy(() -> Wire.decode(Event.class, Arrays.copyOf(bytes, at % bytes.length)))
                .isInstanceOf(UnreadableRecordException.class);
    }

    @Test
    void tagsAndSignaturesAreTheLastField() {
        for (Schema schema : List.of(
                Event.getClassSchema(),
                Command.getClassSchema(),
                Outcome.getClassSchema(),
                Announcement.getClassSchema(),
                PodDelivery.getClassSchema())) {
            assertThat(schema.getFields().get(schema.getFields().size() - 1).name())
                    .isIn("link", "tag", "signature");
        }
    }

    @Test
    void noEventCanHoldAWrappedKey() {
        assertThat(Command.getClassSchema().toString()).contains("WrappedKey");
        assertThat(Event.getClassSchema().toString()).doesNotContain("WrappedKey");
    }

    @Test
    void aRecordOfAnotherFormatIsReadOnceItsSchemaIsKnown() throws IOException {
        Schema later = org.apache.avro.SchemaBuilder.record(EndPod.class.getName())
                .fields()
                .requiredString("why")
                .requiredInt("graceSeconds")
                .endRecord();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(ByteBuffer.allocate(Wire.HEADER_BYTES)
                .putInt(1, Wire.idOf(later))
                .array());
        out.write(new byte[] {2, 'x', 14});
        assertThatThrownBy(() -> Wire.decode(EndPod.class, out.toByteArray()))
                .hasMessageContaining("that this release knows");

        Wire.learn(EndPod.class, later);
        assertThat(Wire.decode(EndPod.class, out.toByteArray())).isEqualTo(new EndPod(7));
    }
}
