package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.crypto.tink.subtle.AesGcmHkdfStreaming;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.secret.WrappedKey;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;

/**
 * The outer layer of a backup: Tink's streaming AES-256-GCM under a key of its own, which notices any change or cut.
 *
 * <pre>"STARKBAK" | length (4 bytes) | WrappedKey in wire format | encrypted segments</pre>
 */
public final class BackupCipher {
    private static final byte[] MAGIC = "STARKBAK".getBytes(US_ASCII);
    private static final String KEY_NAME = "backup";
    private static final int MAX_HEADER_BYTES = 1024;
    private static final int SEGMENT_BYTES = 64 * 1024;

    private BackupCipher() {}

    /** Only closing the result writes the last segment, without which the backup counts as cut. */
    public static OutputStream encrypt(MasterKey master, OutputStream out) throws IOException {
        try (Plaintext key = AesGcm.newKey()) {
            byte[] header = Wire.encode(master.wrap(key, KEY_NAME));
            out.write(ByteBuffer.allocate(MAGIC.length + Integer.BYTES + header.length)
                    .put(MAGIC)
                    .putInt(header.length)
                    .put(header)
                    .array());
            return cipher(key).newEncryptingStream(out, header);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** @throws UnreadableRecordException if it is no backup, or one under another master key */
    public static InputStream decrypt(MasterKey master, InputStream in) throws IOException {
        ByteBuffer start = ByteBuffer.wrap(in.readNBytes(MAGIC.length + Integer.BYTES));
        if (start.limit() < MAGIC.length + Integer.BYTES
                || !start.slice(0, MAGIC.length).equals(ByteBuffer.wrap(MAGIC))) {
            throw new UnreadableRecordException("it is not a backup of Stark Secrets");
        }
        byte[] header = in.readNBytes(Math.max(0, Math.min(MAX_HEADER_BYTES, start.getInt(MAGIC.length))));
        WrappedKey wrapped = Wire.decode(WrappedKey.class, header);
        if (!wrapped.getMasterKeyId().equals(master.id())) {
            throw new UnreadableRecordException(
                    "it needs the master key that was in force when it was made, and this is another");
        }
        try (Plaintext key = master.unwrap(wrapped, KEY_NAME)) {
            return cipher(key).newDecryptingStream(in, header);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static AesGcmHkdfStreaming cipher(Plaintext key) throws GeneralSecurityException {
        return new AesGcmHkdfStreaming(key.reveal(), "HmacSha256", 32, SEGMENT_BYTES, 0);
    }
}
