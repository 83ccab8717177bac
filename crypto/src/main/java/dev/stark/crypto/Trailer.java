package dev.stark.crypto;

import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import java.util.Arrays;
import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Records whose last field is a tag or a signature over all their earlier bytes, the wire header included. The bytes
 * are checked as they were written, so the check survives schema changes and comes before any decoding.
 */
final class Trailer {
    private Trailer() {}

    /** Encodes the record and overwrites its last {@code size} bytes. */
    static byte[] append(SpecificRecord record, int size, UnaryOperator<byte[]> authenticate) {
        byte[] bytes = Wire.encode(record);
        System.arraycopy(
                authenticate.apply(Arrays.copyOf(bytes, bytes.length - size)), 0, bytes, bytes.length - size, size);
        return bytes;
    }

    /** @param verify takes the covered bytes and the trailer */
    static <T extends SpecificRecord> T verify(
            Class<T> type, byte @Nullable [] bytes, int size, BiPredicate<byte[], byte[]> verify) {
        if (bytes == null
                || bytes.length < Wire.HEADER_BYTES + size
                || !verify.test(Arrays.copyOf(bytes, bytes.length - size), last(bytes, size))) {
            throw new UnreadableRecordException("it was changed, or was not written by this cluster");
        }
        return Wire.decode(type, bytes);
    }

    static byte[] last(byte[] bytes, int size) {
        return Arrays.copyOfRange(bytes, bytes.length - size, bytes.length);
    }
}
