package dev.stark.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.io.InputStream;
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
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Sends requests and opens envelopes. A write carries an idempotency key, which is what makes its retries safe. */
final class Transport {
    private static final Duration REPLY_PATIENCE = Duration.ofSeconds(60);
    private static final Duration CONNECT_PATIENCE = Duration.ofSeconds(5);
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final Pattern TOKEN = Pattern.compile("[\\x21-\\x7E]{1,4096}");

    private final ServerAddress server;
    private final Supplier<String> token;
    private final HttpClient http;

    Transport(ServerAddress server, Supplier<String> token) {
        this.server = server;
        this.token = token;
        this.http = server.newHttpClient();
    }

    /** Checked here because the HTTP client would quote a bad header. */
    static String checked(String token) {
        if (!TOKEN.matcher(token.strip()).matches()) {
            throw new IllegalArgumentException("the token is empty, or holds characters that no token has");
        }
        return token.strip();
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
        HttpRequest.Builder builder = prepare(request).timeout(REPLY_PATIENCE);
        request.ifVersion().ifPresent(version -> builder.header("If-Match", "\"" + version + "\""));
        if (!request.method().equals("GET")) {
            builder.header("Idempotency-Key", UUID.randomUUID().toString());
        }
        try {
            return exchange(
                    builder.build(),
                    Retry.ALWAYS,
                    response -> envelope(response).path("data"));
        } finally {
            Arrays.fill(request.body(), (byte) 0);
        }
    }

    /** For a reply that streams. What it sets off may not be safe to do twice. */
    Download open(Request request, String mediaType) {
        return exchange(prepare(request).header("Accept", mediaType).build(), Retry.IF_NOT_BEGUN, Download::new);
    }

    JsonNode upload(Request request, InputStream body) {
        HttpRequest upload = prepare(request)
                .setHeader("Content-Type", "application/x-tar")
                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> body))
                .build();
        return exchange(upload, Retry.NEVER, response -> envelope(response).path("data"));
    }

    private HttpRequest.Builder prepare(Request request) {
        return HttpRequest.newBuilder(URI.create(server.url() + request.target()))
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(request.body()))
                .header("Content-Type", "application/json");
    }

    private <T> T exchange(HttpRequest request, Retry retry, Success<T> success) {
        try {
            return sendUntilAnswered(request, retry, success);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StarkException(0, "UNREACHABLE", "interrupted while waiting for " + server);
        }
    }

    private <T> T sendUntilAnswered(HttpRequest request, Retry retry, Success<T> success) throws InterruptedException {
        Instant start = Instant.now();
        boolean mayHaveArrived = false;
        while (true) {
            try {
                HttpRequest signed = HttpRequest.newBuilder(request, (name, value) -> true)
                        .header("Authorization", "Bearer " + checked(token.get()))
                        .build();
                HttpResponse<InputStream> response = http.send(signed, HttpResponse.BodyHandlers.ofInputStream());
                if (response.statusCode() / 100 == 2) {
                    return success.read(response);
                }
                JsonNode error = envelope(response).path("error");
                boolean waitingHelps = error.path("details").path("starting").asBoolean()
                        || (response.statusCode() == 429 && retry == Retry.ALWAYS);
                if (!waitingHelps || retry == Retry.NEVER || isPast(start, REPLY_PATIENCE)) {
                    throw new StarkException(
                            response.statusCode(),
                            error.path("code").asText(),
                            error.path("message").asText());
                }
            } catch (SSLException e) {
                throw new StarkException(0, "UNTRUSTED", "no trusted connection to " + server + ": " + whyUntrusted(e));
            } catch (IOException e) {
                mayHaveArrived |= !(e instanceof ConnectException || e instanceof HttpConnectTimeoutException);
                if (isPast(start, CONNECT_PATIENCE) || (mayHaveArrived && retry != Retry.ALWAYS)) {
                    boolean unknown = mayHaveArrived && !request.method().equals("GET");
                    throw new StarkException(
                            0,
                            "UNREACHABLE",
                            "no answer from " + server
                                    + (unknown
                                            ? "; the request may or may not have taken effect"
                                            : "; is the server running there?"));
                }
            }
            Thread.sleep(PAUSE.toMillis());
        }
    }

    private JsonNode envelope(HttpResponse<InputStream> response) throws IOException {
        try (InputStream body = response.body()) {
            return Json.parse(body.readAllBytes(), JsonNode.class)
                    .filter(json -> json.has("success"))
                    .orElseThrow(() -> new StarkException(
                            response.statusCode(),
                            "BAD_REPLY",
                            "%s answered %d, but not as a Stark server does".formatted(server, response.statusCode())));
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

    private enum Retry {
        ALWAYS,
        IF_NOT_BEGUN,
        /** Once a server has been reached: the body can be read only once. */
        NEVER
    }

    private interface Success<T> {
        T read(HttpResponse<InputStream> response) throws IOException;
    }
}
