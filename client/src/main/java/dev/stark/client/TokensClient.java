package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.TokenView;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Access tokens. */
public final class TokensClient {
    private final Transport transport;

    TokensClient(Transport transport) {
        this.transport = transport;
    }

    /**
     * The reply is the only place where the token's text is ever shown.
     *
     * @param role admin, writer or viewer
     * @param namespaces empty for all
     * @param life null for a token that does not expire
     */
    public TokenView create(String name, String role, List<String> namespaces, @Nullable Duration life) {
        ObjectNode token = Json.object()
                .put("name", name)
                .put("role", role)
                .put("ttlSeconds", life == null ? null : Long.valueOf(life.toSeconds()));
        namespaces.forEach(namespace -> token.withArrayProperty("namespaces").add(namespace));
        return one(new Request("POST", "/api/tokens").sending(token));
    }

    public List<TokenView> list() {
        return transport.many(new Request("GET", "/api/tokens"), "tokens", TokenView.class);
    }

    /** The token that this client has. */
    public TokenView self() {
        return one(new Request("GET", "/api/tokens/self"));
    }

    /** Its open streams end too. */
    public TokenView revoke(UUID id) {
        return one(new Request("DELETE", "/api/tokens/%s", id));
    }

    /** For a client whose token is a proof of the master key, as docs/how-to/manage-access.md describes. */
    public TokenView recover() {
        return one(new Request("POST", "/api/tokens/recover"));
    }

    private TokenView one(Request request) {
        return transport.one(request, "token", TokenView.class);
    }
}
