package dev.stark.domain.secret;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.security.MessageDigest;
import java.util.Arrays;

/** Secret bytes. They print as redacted and are wiped on close. {@link #reveal()} is the only way to them. */
public final class Plaintext implements AutoCloseable {
    private final byte[] bytes;
    private volatile boolean wiped;

    private Plaintext(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Takes the array over: closing wipes it. */
    public static Plaintext owning(byte[] bytes) {
        return new Plaintext(bytes);
    }

    /** The bytes themselves, not a copy. They are good until {@link #close()}. */
    public byte[] reveal() {
        if (wiped) {
            throw new IllegalStateException("the plaintext has been wiped");
        }
        return bytes;
    }

    public int size() {
        return bytes.length;
    }

    public Plaintext copy() {
        return new Plaintext(reveal().clone());
    }

    public boolean sameAs(Plaintext other) {
        return MessageDigest.isEqual(reveal(), other.reveal());
    }

    /** True for UTF-8 without a NUL, which is what an environment variable can carry everywhere. */
    public boolean isText() {
        for (byte b : reveal()) {
            if (b == 0) {
                return false;
            }
        }
        char[] decoded = new char[bytes.length];
        boolean valid = !UTF_8.newDecoder()
                .decode(ByteBuffer.wrap(bytes), CharBuffer.wrap(decoded), true)
                .isError();
        Arrays.fill(decoded, '\0');
        return valid;
    }

    public boolean endsWithNewline() {
        return bytes.length > 0 && reveal()[bytes.length - 1] == '\n';
    }

    @Override
    public void close() {
        wiped = true;
        Arrays.fill(bytes, (byte) 0);
    }

    @Override
    public String toString() {
        return "[redacted]";
    }
}
