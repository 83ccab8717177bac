package dev.stark.api.access;

import dev.stark.crypto.Bearer;
import dev.stark.events.command.Refusal;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Codes that can each be traded for a token once. They are in this server's memory only, so a restart ends them. */
public final class SignInLinks {
    private static final Duration LIFE = Duration.ofHours(1);

    private final Map<String, String> tokens = new ConcurrentHashMap<>();

    /** Returns the code. */
    public String offer(String token) {
        String code = HexFormat.of().formatHex(Bearer.randomBits(), 0, 16);
        tokens.put(Bearer.hash(code), token);
        CompletableFuture.delayedExecutor(LIFE.toSeconds(), TimeUnit.SECONDS)
                .execute(() -> tokens.remove(Bearer.hash(code)));
        return code;
    }

    /** Spends the code of a caller who has shown one, and returns its token. */
    public String redeem(Caller holder) {
        return Optional.ofNullable(tokens.remove(holder.id())).orElseThrow(SignInLinks::spent);
    }

    /** The actor's id is the hash of the code. */
    Caller holderOf(String code) {
        if (!tokens.containsKey(Bearer.hash(code))) {
            throw spent();
        }
        return Caller.without(new Actor(ActorKind.UNKNOWN, Bearer.hash(code), ""));
    }

    private static Refusal spent() {
        return new Refusal(
                401, "TOKEN_INVALID", "the link has been used, or is over an hour old; sign in with a token");
    }
}
