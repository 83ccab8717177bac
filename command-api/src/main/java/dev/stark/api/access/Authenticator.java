package dev.stark.api.access;

import dev.stark.api.intake.Refusal;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.events.crypto.Bearer;
import dev.stark.events.crypto.MasterKeys;
import dev.stark.events.crypto.Recovery;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.token.AccessToken;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a credential into a caller. */
public final class Authenticator {
    private static final String SCHEME = "Bearer ";

    private final State state;
    private final MasterKeys masters;

    public Authenticator(ReadModels reads, MasterKeys masters) {
        this.state = reads.state();
        this.masters = masters;
    }

    /** For a joining node and for the holder of the master key, the actor's id is the hash of a token. */
    public Caller authenticate(Access access, @Nullable String authorization) {
        if (access == Access.ANYONE) {
            return Caller.without(new Actor(ActorKind.UNKNOWN, "", ""));
        }
        if (authorization == null || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
            throw new Refusal(
                    401, "AUTHENTICATION_REQUIRED", "this route needs the header Authorization: Bearer TOKEN");
        }
        String credential = authorization.substring(SCHEME.length()).strip();
        return switch (access) {
            case JOINING_NODE ->
                state.joinTokens()
                        .get(Table.key(Bearer.hash(credential)))
                        .map(token -> Caller.without(new Actor(ActorKind.NODE, token.getHash(), token.getNodeName())))
                        .orElseThrow(() -> invalid(
                                "the join token is not known to this server; make one with: stark node token NAME"));
            case MASTER_KEY ->
                Recovery.check(credential, masters.current())
                        .map(hash -> Caller.without(new Actor(ActorKind.SYSTEM, hash, "master key")))
                        .orElseThrow(() -> invalid("that is not this cluster's master key"));
            default -> ofToken(credential);
        };
    }

    public Caller ofToken(String text) {
        String key = Table.key(Bearer.hash(text));
        AccessToken token = state.tokens()
                .get(key)
                .orElseThrow(() -> invalid("the token is not known to this server; sign in with: stark login"));
        Refusal.ifPresent(Tokens.lapse(token, Instant.now()));
        return new Caller(
                new Actor(ActorKind.TOKEN, token.getId().toString(), token.getName()),
                List.copyOf(token.getNamespaces()),
                Optional.of(token),
                () -> Tokens.lapse(state.tokens().require(key), Instant.now()));
    }

    private static Refusal invalid(String message) {
        return new Refusal(401, "TOKEN_INVALID", message);
    }
}
