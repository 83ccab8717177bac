package dev.stark.events.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.crypto.Digests;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Tag;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.UUID;
import javax.crypto.Mac;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Who asks for a change, under which command id, and until when.
 *
 * @param deadline how long the answer is waited for
 * @param decideBy after this the decider only repeats an earlier outcome
 * @param witness is shown each outcome
 */
public record Sender(
        Actor actor,
        UUID commandId,
        @Nullable String requestDigest,
        Instant deadline,
        Instant decideBy,
        java.util.function.Consumer<Outcome> witness) {
    /** How long a write may take before its caller is told that the outcome is unknown. */
    public static final Duration PATIENCE = Duration.ofSeconds(10);

    public Sender(Actor actor, UUID commandId, @Nullable String requestDigest, Instant deadline) {
        this(actor, commandId, requestDigest, deadline, deadline, outcome -> {});
    }

    public static Sender of(Actor actor) {
        return new Sender(actor, UUID.randomUUID(), null, Instant.now().plus(PATIENCE));
    }

    public static Sender system() {
        return of(new Actor(ActorKind.SYSTEM, "system", "stark"));
    }

    /**
     * The same caller and key give the same command id. Whoever guesses the key can compute the id and the digest, so
     * a caller's request goes through {@code RequestFingerprints} before it is sent.
     */
    public static Sender idempotent(Actor actor, String key, String route, byte[] body) {
        return named(actor, idFrom(Digests.sha256((actor.getId() + " " + key).getBytes(UTF_8))), key, route, body);
    }

    /** As {@link #idempotent}, for a caller who chooses the command id. */
    public static Sender named(Actor actor, UUID commandId, String key, String route, byte[] body) {
        Mac digest = Digests.hmac(key.getBytes(UTF_8));
        digest.update((route + "\n").getBytes(UTF_8));
        return new Sender(
                actor,
                commandId,
                HexFormat.of().formatHex(digest.doFinal(body), 0, 16),
                Instant.now().plus(PATIENCE));
    }

    public Sender decidedBy(Instant latest) {
        return new Sender(
                actor, commandId, requestDigest, deadline, latest.isBefore(decideBy) ? latest : decideBy, witness);
    }

    public Sender watchedBy(java.util.function.Consumer<Outcome> next) {
        return new Sender(actor, commandId, requestDigest, deadline, decideBy, next);
    }

    public Command command(String stream, SpecificRecord body) {
        return new Command(
                commandId, UUID.randomUUID(), stream, actor, Instant.now(), decideBy, requestDigest, body, new Tag());
    }

    public Sender identifiedBy(UUID id, String digest) {
        return new Sender(actor, id, digest, deadline, decideBy, witness);
    }

    /** A version 4 UUID. */
    public static UUID idFrom(byte[] hash) {
        ByteBuffer bits = ByteBuffer.wrap(hash);
        return new UUID((bits.getLong() & ~0xF000L) | 0x4000L, (bits.getLong() >>> 2) | Long.MIN_VALUE);
    }

    long millisLeft() {
        return Duration.between(Instant.now(), deadline).toMillis();
    }
}
