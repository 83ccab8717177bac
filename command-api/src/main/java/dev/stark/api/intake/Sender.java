package dev.stark.api.intake;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.events.crypto.Digests;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Tag;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.UUID;
import javax.crypto.Mac;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Who asks for a change, under which command id, and until when. */
public record Sender(Actor actor, UUID commandId, @Nullable String requestDigest, Instant deadline) {
    /** How long a write may take before its caller is told that the outcome is unknown. */
    public static final Duration PATIENCE = Duration.ofSeconds(10);

    public static Sender of(Actor actor) {
        return new Sender(actor, UUID.randomUUID(), null, Instant.now().plus(PATIENCE));
    }

    public static Sender system() {
        return of(new Actor(ActorKind.SYSTEM, "system", "stark"));
    }

    /**
     * The same caller and key give the same command id. The key itself is stored nowhere, so the digest that it keys is
     * no help in guessing a value in the request.
     */
    public static Sender idempotent(Actor actor, String key, String route, byte[] body) {
        ByteBuffer id = ByteBuffer.wrap(Digests.sha256((actor.getId() + " " + key).getBytes(UTF_8)));
        UUID commandId = new UUID((id.getLong() & ~0xF000L) | 0x4000L, (id.getLong() >>> 2) | Long.MIN_VALUE);
        Mac digest = Digests.hmac(key.getBytes(UTF_8));
        digest.update((route + "\n").getBytes(UTF_8));
        return new Sender(
                actor,
                commandId,
                HexFormat.of().formatHex(digest.doFinal(body), 0, 16),
                Instant.now().plus(PATIENCE));
    }

    public Command command(String stream, SpecificRecord body) {
        return new Command(
                commandId, UUID.randomUUID(), stream, actor, Instant.now(), deadline, requestDigest, body, new Tag());
    }

    long millisLeft() {
        return Duration.between(Instant.now(), deadline).toMillis();
    }
}
