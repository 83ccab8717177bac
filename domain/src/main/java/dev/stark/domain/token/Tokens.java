package dev.stark.domain.token;

import dev.stark.domain.Changes;
import dev.stark.domain.Handlers;
import dev.stark.domain.Verdict;
import dev.stark.domain.state.Table;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.IssueToken;
import dev.stark.schemas.token.TokenIssued;
import java.util.Optional;

/** Credentials for the API. Only their hashes are known here. */
public final class Tokens {
    private Tokens() {}

    public static void register(Handlers on) {
        on.decide(IssueToken.class, Tokens::issue);
        on.evolve(
                TokenIssued.class,
                (body, event, state) ->
                        state.tokens().put(Table.key(body.getToken().getHash()), body.getToken()));
    }

    private static Verdict issue(IssueToken command, Changes changes) {
        Optional<AccessToken> known =
                changes.state().tokens().get(Table.key(command.getToken().getHash()));
        if (known.isEmpty()) {
            changes.emit(new TokenIssued(command.getToken()));
        }
        return Verdict.accept(known.orElse(command.getToken()));
    }
}
