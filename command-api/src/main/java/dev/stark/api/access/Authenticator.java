package dev.stark.api.access;

import dev.stark.api.intake.Refusal;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.token.Role;
import org.jspecify.annotations.Nullable;

/** Turns an Authorization header into a caller. */
public final class Authenticator {
    private static final String SCHEME = "Bearer ";

    private final State state;

    public Authenticator(ReadModels reads) {
        this.state = reads.state();
    }

    /** The actor of a joining node has the hash of its token as its id. */
    public Actor authenticate(Access access, @Nullable String authorization) {
        return switch (access) {
            case ANYONE -> new Actor(ActorKind.UNKNOWN, "", "");
            case JOINING_NODE ->
                state.joinTokens()
                        .get(keyOf(authorization))
                        .map(token -> new Actor(ActorKind.NODE, token.getHash(), token.getNodeName()))
                        .orElseThrow(() -> new Refusal(
                                401,
                                "TOKEN_INVALID",
                                "the join token is not known to this server; make one with: stark node token NAME"));
            case ADMIN ->
                state.tokens()
                        .get(keyOf(authorization))
                        .filter(token -> token.getRole() == Role.ADMIN)
                        .map(token -> new Actor(ActorKind.TOKEN, token.getId().toString(), token.getName()))
                        .orElseThrow(() -> new Refusal(
                                401,
                                "TOKEN_INVALID",
                                "the token is not known to this server; sign in with: stark login"));
        };
    }

    private static String keyOf(@Nullable String authorization) {
        if (authorization == null || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
            throw new Refusal(
                    401, "AUTHENTICATION_REQUIRED", "this route needs the header Authorization: Bearer TOKEN");
        }
        return Table.key(Bearer.hash(authorization.substring(SCHEME.length()).strip()));
    }
}
