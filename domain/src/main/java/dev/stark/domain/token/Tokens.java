package dev.stark.domain.token;

import static dev.stark.domain.decision.EventDescription.describe;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.IssueToken;
import dev.stark.schemas.token.RevokeToken;
import dev.stark.schemas.token.Role;
import dev.stark.schemas.token.TokenIssued;
import dev.stark.schemas.token.TokenRevoked;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Credentials for the API. Only their hashes are known here. */
public final class Tokens {
    public static final int MAX_NAMESPACES = 100;
    public static final Duration MAX_LIFE = Duration.ofDays(3650);

    private static final Duration CLOCK_SLACK = Duration.ofMinutes(5);

    private Tokens() {}

    public static void register(Handlers on) {
        on.kind(
                "token",
                State::tokens,
                (token, state, at) -> ResourceSummary.of(null, token.getName())
                        .with("role", EnumNames.of(token.getRole()))
                        .with("in", scopeOf(token))
                        .with("works", lapse(token, at).isEmpty()));
        on.decide(IssueToken.class, Tokens::issue);
        on.decide(RevokeToken.class, Tokens::revoke);
        on.event(TokenIssued.class, body -> describeNew(body.getToken()), (body, event, state) -> {
            String key = Table.key(body.getToken().getHash());
            state.tokens().put(key, body.getToken());
            state.tokenIds().put(Table.key(body.getToken().getId()), new Pointer(key));
        });
        on.event(
                TokenRevoked.class,
                body -> describe("token.revoked", "", "token/" + body.getName(), "token/" + body.getTokenId()),
                (body, event, state) -> state.tokens()
                        .update(
                                state.tokenIds()
                                        .require(Table.key(body.getTokenId()))
                                        .getKey(),
                                token -> token.setRevokedAt(event.getTime())));
    }

    /** One that may do anything, anywhere, for ever. */
    public static AccessToken admin(UUID id, String name, String hash, Instant now) {
        return new AccessToken(id, name, hash, Role.ADMIN, List.of(), now, null, null);
    }

    /** Empty while the token works. */
    public static Optional<Rejection> lapse(AccessToken token, Instant now) {
        Instant expiry = token.getExpiresAt();
        if (token.getRevokedAt() != null) {
            return Optional.of(Rejections.of(
                    RejectionCode.TOKEN_INVALID, "the token was revoked; sign in with another: stark login"));
        }
        if (expiry != null && isFromTheFuture(token.getCreatedAt(), expiry, now)) {
            return Optional.of(Rejections.of(
                    RejectionCode.TOKEN_INVALID,
                    fromTheFuture("token", token.getCreatedAt(), now) + "sign in with another: stark login"));
        }
        return expiry != null && !now.isBefore(expiry)
                ? Optional.of(Rejections.of(
                        RejectionCode.TOKEN_EXPIRED,
                        "the token expired at " + expiry + "; sign in with another: stark login"))
                : Optional.empty();
    }

    /** True if a fast clock made it, and so would more than double its life. */
    public static boolean isFromTheFuture(Instant made, Instant expiry, Instant now) {
        Duration ahead = Duration.between(now, made);
        return ahead.compareTo(CLOCK_SLACK) > 0 && ahead.compareTo(Duration.between(made, expiry)) > 0;
    }

    /** The start of the message for that, to which the caller adds the way out. */
    public static String fromTheFuture(String kind, Instant made, Instant now) {
        return "the %s was made at %s, but the server's clock says %s; if that is right, ".formatted(kind, made, now);
    }

    private static Verdict issue(IssueToken command, Changes changes) {
        Optional<AccessToken> known =
                changes.state().tokens().get(Table.key(command.getToken().getHash()));
        if (known.isEmpty()) {
            changes.emit(new TokenIssued(command.getToken()));
        }
        return Verdict.accept(known.orElse(command.getToken()));
    }

    private static Verdict revoke(RevokeToken command, Changes changes) {
        Table<AccessToken> tokens = changes.state().tokens();
        String key = changes.state()
                .tokenIds()
                .get(Table.key(command.getId()))
                .map(Pointer::getKey)
                .orElse(null);
        if (key == null) {
            return Verdict.notFound("token", command.getId(), changes.stream());
        }
        if (tokens.require(key).getRevokedAt() == null) {
            changes.emit(new TokenRevoked(command.getId(), tokens.require(key).getName()));
        }
        return Verdict.accept(tokens.require(key));
    }

    private static EventDescription describeNew(AccessToken token) {
        String detail = EnumNames.of(token.getRole()) + " in " + scopeOf(token);
        return describe("token.created", detail, "token/" + token.getName(), "token/" + token.getId());
    }

    private static String scopeOf(AccessToken token) {
        return token.getNamespaces().isEmpty() ? "all namespaces" : String.join(", ", token.getNamespaces());
    }
}
