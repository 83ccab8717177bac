package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.peer.Announcement;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Lets intake and the decider tell each other's records from those that anybody with access to Kafka could write. */
public final class CommandKey {
    private final TagKey key;

    CommandKey(Plaintext key) {
        this.key = new TagKey(key);
    }

    public byte[] write(Command command) {
        return key.write(command);
    }

    public byte[] write(Outcome outcome) {
        return key.write(outcome);
    }

    /** @throws UnreadableRecordException unless this key wrote it */
    public Outcome readOutcome(byte @Nullable [] bytes) {
        return key.read(Outcome.class, bytes);
    }

    /** @throws UnreadableRecordException unless this key wrote it */
    public Command read(byte @Nullable [] bytes) {
        return key.read(Command.class, bytes);
    }

    public byte[] write(Announcement announcement) {
        return key.write(announcement);
    }

    /** @throws UnreadableRecordException unless this key wrote it */
    public Announcement readAnnouncement(byte @Nullable [] bytes) {
        return key.read(Announcement.class, bytes);
    }

    /** The key pair that commands from the inbox are sealed to. */
    public NodeKey inbox() {
        try (Plaintext seed = Plaintext.owning(derive("inbox"))) {
            return new NodeKey(seed);
        }
    }

    /** What {@link #derive} gives, as a password. */
    public String password(String purpose) {
        return HexFormat.of().formatHex(derive(purpose));
    }

    public boolean isPassword(String given, String purpose) {
        return MessageDigest.isEqual(password(purpose).getBytes(UTF_8), given.getBytes(UTF_8));
    }

    /** 32 bytes that only this cluster can compute. The input starts with a letter and a record with 0, so it is no tag. */
    public byte[] derive(String purpose) {
        return key.tag(("derive " + purpose).getBytes(UTF_8));
    }
}
