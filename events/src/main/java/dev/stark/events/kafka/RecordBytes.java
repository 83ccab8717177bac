package dev.stark.events.kafka;

import dev.stark.schemas.Wire;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/**
 * Record values on their way to and from Kafka. With an external schema registry, a record leaves with that registry's id,
 * and its own, which its tag or signature covers, moves to a header. Reading puts it back, and needs no registry.
 */
public final class RecordBytes {
    private RecordBytes() {}

    /** @param registryIds from our schema ids to the registry's */
    static Serializer<byte[]> writer(Map<Integer, Integer> registryIds) {
        return new ByteArraySerializer() {
            @Override
            public byte @Nullable [] serialize(String topic, Headers headers, byte @Nullable [] value) {
                Integer theirs = value != null && hasId(value)
                        ? registryIds.get(ByteBuffer.wrap(value).getInt(1))
                        : null;
                if (value == null || theirs == null) {
                    return value;
                }
                headers.add(Topic.SCHEMA_HEADER, Arrays.copyOfRange(value, 1, Wire.HEADER_BYTES));
                return ByteBuffer.wrap(value.clone()).putInt(1, theirs).array();
            }
        };
    }

    public static Deserializer<byte[]> reader() {
        return new ByteArrayDeserializer() {
            @Override
            public byte @Nullable [] deserialize(String topic, Headers headers, byte @Nullable [] value) {
                Header ours = headers.lastHeader(Topic.SCHEMA_HEADER);
                if (value != null
                        && hasId(value)
                        && ours != null
                        && ours.value() != null
                        && ours.value().length == Integer.BYTES) {
                    System.arraycopy(ours.value(), 0, value, 1, Integer.BYTES);
                }
                return value;
            }
        };
    }

    private static boolean hasId(byte[] value) {
        return value.length >= Wire.HEADER_BYTES && value[0] == 0;
    }
}
