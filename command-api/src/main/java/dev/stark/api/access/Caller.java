package dev.stark.api.access;

import dev.stark.events.command.Refusal;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.token.AccessToken;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling, and which namespaces they may see.
 *
 * @param namespaces empty for all
 * @param lapse says why the caller's token has stopped working since, if it has
 */
public record Caller(
        Actor actor, List<String> namespaces, Optional<AccessToken> token, Supplier<Optional<Rejection>> lapse) {
    static Caller without(Actor actor) {
        return new Caller(actor, List.of(), Optional.empty(), Optional::empty);
    }

    /** Whose share of the server's budgets its requests use: each token and each node has its own. */
    public String id() {
        return actor.getId();
    }

    public boolean seesAll() {
        return namespaces.isEmpty();
    }

    /** @param namespace null for what belongs to no namespace, which only those see who see all */
    public boolean sees(@Nullable String namespace) {
        return seesAll() || (namespace != null && namespaces.contains(namespace));
    }

    /** The refusal is the same whether or not the namespace exists. */
    public String requireSees(String namespace) {
        if (!sees(namespace)) {
            throw Refusal.forbidden("this token works only in namespace " + String.join(", ", namespaces));
        }
        return namespace;
    }

    public void require(Access access) {
        token.flatMap(access::whyNot).ifPresent(why -> {
            throw Refusal.forbidden(why);
        });
    }
}
