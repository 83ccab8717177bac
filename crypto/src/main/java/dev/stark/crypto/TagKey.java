package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import java.security.MessageDigest;
import javax.crypto.Mac;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** An HMAC-SHA256 key that authenticates records ending in a {@code Tag}. */
final class TagKey {
    static final int TAG_BYTES = 32;

    @SuppressWarnings("ThreadLocalUsage") // One for each key, and keys last as long as the server.
    private final ThreadLocal<Mac> macs;

    TagKey(Plaintext key) {
        this.macs = ThreadLocal.withInitial(() -> Digests.hmac(key.reveal()));
    }

    byte[] tag(byte[] bytes) {
        return macs.get().doFinal(bytes);
    }

    byte[] write(SpecificRecord record) {
        return Trailer.append(record, TAG_BYTES, this::tag);
    }

    <T extends SpecificRecord> T read(Class<T> type, byte @Nullable [] bytes) {
        return Trailer.verify(type, bytes, TAG_BYTES, (covered, tag) -> MessageDigest.isEqual(tag(covered), tag));
    }
}
