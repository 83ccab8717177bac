package dev.stark.domain.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** Reads text as editors save it. */
public final class TextDecoding {
    private TextDecoding() {}

    /** UTF-8, or UTF-16 where a byte-order mark says so. Empty for anything else: a guess could alter a password. */
    public static Optional<String> decode(byte[] bytes) {
        try {
            String text =
                    charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            return Optional.of(text.startsWith("\uFEFF") ? text.substring(1) : text)
                    .filter(decoded -> decoded.indexOf('\0') < 0);
        } catch (CharacterCodingException e) {
            return Optional.empty();
        }
    }

    /** For bytes that {@link #decode} refuses. */
    public static long firstUnreadableLine(byte[] bytes) {
        CharBuffer good = CharBuffer.allocate(bytes.length);
        charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes), good, true);
        return (good.flip().toString().split("\0", 2)[0] + "x").lines().count();
    }

    private static Charset charsetOf(byte[] bytes) {
        int mark = bytes.length < 2
                ? 0
                : Short.toUnsignedInt(ByteBuffer.wrap(bytes).getShort());
        return mark == 0xFEFF || mark == 0xFFFE ? StandardCharsets.UTF_16 : UTF_8;
    }
}
