package dev.stark.events.crypto;

import dev.stark.domain.secret.Plaintext;
import java.security.MessageDigest;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** An HMAC-SHA256 key that authenticates records ending in a {@code Tag}. */
final class TagKey {
    static final int TAG_BYTES = 32;

    private final Plaintext key;

    TagKey(Plaintext key) {
        this.key = key;
    }

    byte[] tag(byte[] bytes) {
        return Digests.hmac(key.reveal()).doFinal(bytes);
    }

    byte[] write(SpecificRecord record) {
        return Trailer.append(record, TAG_BYTES, this::tag);
    }

    <T extends SpecificRecord> T read(Class<T> type, byte @Nullable [] bytes) {
        return Trailer.verify(type, bytes, TAG_BYTES, (covered, tag) -> MessageDigest.isEqual(tag(covered), tag));
    }
}
