package dev.stark.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Sends requests and opens envelopes. A write carries an idempotency key, which is what makes its retries safe. */
final class Transport {
    private static final Duration REPLY_PATIENCE = Duration.ofSeconds(60);
    private static final Duration CONNECT_PATIENCE = Duration.ofSeconds(5);
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final Pattern TOKEN = Pattern.compile("[\\x21-\\x7E]{1,4096}");

    private final ServerAddress server;
    private final String token;
    private final HttpClient http;

    Transport(ServerAddress server, String token) {
        this.server = server;
        this.token = token.strip();
        // Checked here because the HTTP client would quote a bad header.
        if (!TOKEN.matcher(this.token).matches()) {
            throw new IllegalArgumentException("the token is empty, or holds characters that no token has");
        }
        this.http = server.newHttpClient();
    }

    <T> T one(Request request, String field, Class<T> type) {
        return Json.convert(send(request).required(field), type);
    }

    <T> List<T> many(Request request, String field, Class<T> type) {
        return send(request)
                .required(field)
                .valueStream()
                .map(item -> Json.convert(item, type))
                .toList();
    }

    /** Returns the reply's {@code data}, and wipes the request's body. */
    JsonNode send(Request request) {
        HttpRequest.Builder builder = HttpRequest.newBuilder(URI.create(server.url() + request.target()))
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(request.body()))
                .timeout(REPLY_PATIENCE)
                .header("Authorization", "Bearer " + token)
                .header("Content-Type", "application/json");
        if (!request.method().equals("GET")) {
            builder.header("Idempotency-Key", UUID.randomUUID().toString());
        }
        try {
            return sendUntilAnswered(builder.build());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StarkException(0, "UNREACHABLE", "interrupted while waiting for " + server);
        } finally {
            Arrays.fill(request.body(), (byte) 0);
        }
    }

    private JsonNode sendUntilAnswered(HttpRequest request) throws InterruptedException {
        Instant start = Instant.now();
        boolean mayHaveArrived = false;
        while (true) {
            try {
                HttpResponse<byte[]> response = http.send(request, HttpResponse.BodyHandlers.ofByteArray());
                JsonNode envelope = Json.parse(response.body(), JsonNode.class)
                        .filter(json -> json.has("success"))
                        .orElseThrow(() -> new StarkException(
                                response.statusCode(),
                                "BAD_REPLY",
                                "%s answered %d, but not as a Stark server does"
                                        .formatted(server, response.statusCode())));
                if (envelope.path("success").asBoolean()) {
                    return envelope.path("data");
                }
                JsonNode error = envelope.path("error");
                boolean waitingHelps = response.statusCode() == 429
                        || error.path("details").path("starting").asBoolean();
                if (!waitingHelps || isPast(start, REPLY_PATIENCE)) {
                    throw new StarkException(
                            response.statusCode(),
                            error.path("code").asText(),
                            error.path("message").asText());
                }
            } catch (SSLException e) {
                throw new StarkException(0, "UNTRUSTED", "no trusted connection to " + server + ": " + whyUntrusted(e));
            } catch (IOException e) {
                mayHaveArrived |= !(e instanceof ConnectException || e instanceof HttpConnectTimeoutException);
                if (isPast(start, CONNECT_PATIENCE)) {
                    boolean unknown = mayHaveArrived && !request.method().equals("GET");
                    throw new StarkException(
                            0,
                            "UNREACHABLE",
                            "no answer from " + server
                                    + (unknown
                                            ? "; the write may or may not have been made"
                                            : "; is the server running there?"));
                }
            }
            Thread.sleep(PAUSE.toMillis());
        }
    }

    private static String whyUntrusted(SSLException failure) {
        String message = String.valueOf(failure.getMessage());
        return message.startsWith("PKIX")
                ? "no known authority signed its certificate; give the server's pin or its authority"
                : message;
    }

    private static boolean isPast(Instant start, Duration patience) {
        return Instant.now().isAfter(start.plus(patience));
    }
}
