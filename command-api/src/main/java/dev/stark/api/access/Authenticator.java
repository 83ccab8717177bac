package dev.stark.api.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.Bearer;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.CommandKey;
import dev.stark.crypto.MasterKeys;
import dev.stark.crypto.RecoveryCredential;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.token.AccessToken;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a credential into a caller. */
public final class Authenticator {
    private static final String BEARER = "Bearer ";
    private static final String BASIC = "Basic ";

    private final CommandKey key;
    private final SignInLinks links;
    private final State state;
    private final MasterKeys masters;

    public Authenticator(ReadModels reads, ClusterKeys keys, SignInLinks links) {
        this.links = links;
        this.state = reads.state();
        this.masters = keys.masters();
        this.key = keys.commands();
    }

    /** For a joining node and for the holder of the master key, the actor's id is the hash of a token. */
    public Caller authenticate(Access access, @Nullable String authorization) {
        if (access == Access.ANYONE) {
            return Caller.without(new Actor(ActorKind.UNKNOWN, "", ""));
        }
        String credential = credentialIn(requireNonNullElse(authorization, ""))
                .orElseThrow(() -> new Refusal(
                        401, "AUTHENTICATION_REQUIRED", "this route needs the header Authorization: Bearer TOKEN"));
        return switch (access) {
            case JOINING_NODE ->
                state.joinTokens()
                        .get(Table.key(Bearer.hash(credential)))
                        .map(token -> Caller.without(new Actor(ActorKind.NODE, token.getHash(), token.getNodeName())))
                        .orElseThrow(() -> invalid(
                                "the join token is not known to this server; make one with: stark node token NAME"));
            case MASTER_KEY ->
                RecoveryCredential.check(credential, masters.current())
                        .map(hash -> Caller.without(new Actor(ActorKind.SYSTEM, hash, "master key")))
                        .orElseThrow(() -> invalid("that is not this cluster's master key"));
            case SUBSCRIBER ->
                NodeTokens.nodeOf(credential, key)
                        .flatMap(id -> state.nodes().get(Table.key(id)))
                        .filter(node -> node.getProfile().getRuntimeType().equals(Link.SUBSCRIBER))
                        .map(node -> Caller.without(
                                new Actor(ActorKind.NODE, node.getId().toString(), node.getName())))
                        .orElseThrow(() -> invalid("the token is not that of a subscriber, or its node was deleted"));
            case SIGN_IN_LINK -> links.holderOf(credential);
            default -> ofToken(credential);
        };
    }

    public Caller ofToken(String text) {
        String row = Table.key(Bearer.hash(text));
        AccessToken token = state.tokens()
                .get(row)
                .orElseThrow(() -> invalid("the token is not known to this server; sign in with: stark login"));
        Refusal.ifPresent(Tokens.lapse(token, Instant.now()));
        return new Caller(
                new Actor(ActorKind.TOKEN, token.getId().toString(), token.getName()),
                List.copyOf(token.getNamespaces()),
                Optional.of(token),
                () -> Tokens.lapse(state.tokens().require(row), Instant.now()));
    }

    /** For a request that {@link #authenticate} has passed. */
    public RequestFingerprints fingerprintsFor(@Nullable String authorization) {
        return new RequestFingerprints(
                key, credentialIn(requireNonNullElse(authorization, "")).orElse(""));
    }

    /** Some clients of a schema registry know only basic authentication. There the token is the password. */
    private static Optional<String> credentialIn(String header) {
        if (header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
            return Optional.of(header.substring(BEARER.length()).strip());
        }
        try {
            return Optional.of(header)
                    .filter(any -> header.regionMatches(true, 0, BASIC, 0, BASIC.length()))
                    .map(any -> new String(
                            Base64.getDecoder()
                                    .decode(header.substring(BASIC.length()).strip()),
                            UTF_8))
                    .map(pair -> pair.substring(pair.indexOf(':') + 1));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    private static Refusal invalid(String message) {
        return new Refusal(401, "TOKEN_INVALID", message);
    }
}
