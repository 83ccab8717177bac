package dev.stark.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.io.InputStream;
import java.net.http.WebSocket;
import java.util.List;

/** Carries requests to the cluster and opens the envelopes of its replies. */
interface Transport {
    /** Returns the reply's {@code data}, and wipes the request's body. */
    JsonNode send(Request request);

    /** For a reply that streams. What it sets off may not be safe to do twice. */
    Download open(Request request, String mediaType);

    JsonNode upload(Request request, InputStream body);

    /** For a route that answers with a WebSocket. What it sets off may not be safe to do twice. */
    WebSocket upgrade(Request request, WebSocket.Listener listener);

    default <T> T one(Request request, String field, Class<T> type) {
        return Json.convert(send(request).required(field), type);
    }

    /** For a reply whose {@code data} is the thing itself. */
    default <T> T whole(Request request, Class<T> type) {
        return Json.convert(send(request), type);
    }

    default <T> List<T> many(Request request, String field, Class<T> type) {
        return send(request)
                .required(field)
                .valueStream()
                .map(item -> Json.convert(item, type))
                .toList();
    }

    /** Checked here because the HTTP client would quote a bad header. */
    static String checked(String token) {
        if (!token.strip().matches("[\\x21-\\x7E]{1,4096}")) {
            throw new IllegalArgumentException("the token is empty, or holds characters that no token has");
        }
        return token.strip();
    }

    static StarkException refusal(int status, JsonNode envelope) {
        return new StarkException(
                status,
                envelope.at("/error/code").asText(),
                envelope.at("/error/message").asText());
    }
}
