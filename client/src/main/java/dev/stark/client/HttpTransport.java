package dev.stark.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.RetryBackoff;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;

/** REST, failing over among the servers. A write carries an idempotency key, which is what makes its retries safe. */
final class HttpTransport implements Transport {
    private static final Duration REPLY_PATIENCE = Duration.ofSeconds(60);
    private static final Duration CONNECT_PATIENCE = Duration.ofSeconds(5);

    /** A working server answers a write within 10 s, so one that takes longer is left for the next. */
    private static final Duration FAIL_OVER_AFTER = Duration.ofSeconds(12);

    private final ServerAddress server;
    private final Supplier<String> token;
    private final Positions positions;
    private final HttpClient http;
    private final AtomicInteger preferred = new AtomicInteger();

    HttpTransport(ServerAddress server, Supplier<String> token, Positions positions) {
        this.server = server;
        this.token = token;
        this.positions = positions;
        this.http = server.newHttpClient();
    }

    @Override
    public JsonNode send(Request request) {
        HttpRequest.Builder builder = prepare(request).timeout(hasChoice() ? FAIL_OVER_AFTER : REPLY_PATIENCE);
        request.ifVersion().ifPresent(version -> builder.header("If-Match", "\"" + version + "\""));
        if (!request.method().equals("GET")) {
            builder.header("Idempotency-Key", UUID.randomUUID().toString());
        }
        try {
            return exchange(
                    request,
                    builder,
                    Retry.ALWAYS,
                    response -> envelope(response).path("data"));
        } finally {
            Arrays.fill(request.body(), (byte) 0);
        }
    }

    @Override
    public Download open(Request request, String mediaType) {
        HttpRequest.Builder builder = prepare(request).header("Accept", mediaType);
        boolean repeatable = hasChoice() && request.method().equals("GET");
        return exchange(
                request,
                repeatable ? builder.timeout(REPLY_PATIENCE.dividedBy(2)) : builder,
                repeatable ? Retry.ALWAYS : Retry.IF_NOT_BEGUN,
                Download::new);
    }

    @Override
    public JsonNode upload(Request request, InputStream body) {
        HttpRequest.Builder builder = prepare(request)
                .setHeader("Content-Type", "application/x-tar")
                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> body));
        return exchange(
                request, builder, Retry.NEVER, response -> envelope(response).path("data"));
    }

    @Override
    public WebSocket upgrade(Request request, WebSocket.Listener listener) {
        return retrying(request, HttpRequest.newBuilder(), Retry.IF_NOT_BEGUN, handshake -> {
            WebSocket.Builder builder = http.newWebSocketBuilder().connectTimeout(REPLY_PATIENCE);
            handshake.headers().map().forEach((name, values) -> builder.header(name, values.get(0)));
            try {
                return builder.buildAsync(URI.create(handshake.uri().toString().replaceFirst("^http", "ws")), listener)
                        .get();
            } catch (ExecutionException e) {
                if (e.getCause() instanceof WebSocketHandshakeException refused) {
                    int status = refused.getResponse().statusCode();
                    throw new Refused(
                            status,
                            envelope(
                                    status,
                                    String.valueOf(refused.getResponse().body()).getBytes(UTF_8)));
                }
                throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
            }
        });
    }

    private boolean hasChoice() {
        return server.urls().size() > 1;
    }

    private static HttpRequest.Builder prepare(Request request) {
        return HttpRequest.newBuilder()
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(request.body()))
                .header("Content-Type", "application/json");
    }

    private <T> T exchange(Request request, HttpRequest.Builder builder, Retry retry, Success<T> success) {
        return retrying(request, builder, retry, whole -> {
            HttpResponse<InputStream> response = fetch(whole);
            if (response.statusCode() / 100 != 2) {
                throw new Refused(response.statusCode(), envelope(response));
            }
            response.headers().firstValue(Link.POSITION_HEADER).ifPresent(positions::add);
            return success.read(response);
        });
    }

    private <T> T retrying(Request request, HttpRequest.Builder builder, Retry retry, Attempt<T> attempt) {
        try {
            return sendUntilAnswered(request, builder, retry, attempt);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StarkException(0, "UNREACHABLE", "interrupted while waiting for " + server);
        }
    }

    private <T> T sendUntilAnswered(Request request, HttpRequest.Builder builder, Retry retry, Attempt<T> attempt)
            throws InterruptedException {
        Instant start = Instant.now();
        Instant lastSignOfLife = start;
        RetryBackoff pauses = new RetryBackoff(server.urls().size(), Duration.ofMillis(500));
        boolean mayHaveArrived = false;
        while (true) {
            int turn = preferred.get();
            try {
                builder.uri(URI.create(server.urls().get(turn) + request.target()))
                        .setHeader("Authorization", "Bearer " + Transport.checked(token.get()));
                positions.header().ifPresent(known -> builder.setHeader(Link.POSITION_HEADER, known));
                return attempt.make(builder.build());
            } catch (Refused e) {
                if (!isWorthAnotherTry(e.status, e.envelope.at("/error/details"), retry)
                        || isPast(start, REPLY_PATIENCE)) {
                    throw Transport.refusal(e.status, e.envelope);
                }
                lastSignOfLife = Instant.now();
            } catch (IOException e) {
                if (e instanceof SSLException refused && isAboutTrust(refused)) {
                    throw new StarkException(
                            0,
                            "UNTRUSTED",
                            "no trusted connection to " + server.urls().get(turn) + ": " + whyUntrusted(refused));
                }
                mayHaveArrived |= !(e instanceof ConnectException || e instanceof HttpConnectTimeoutException);
                lastSignOfLife = hasChoice() && e instanceof HttpTimeoutException ? Instant.now() : lastSignOfLife;
                if (isPast(lastSignOfLife, CONNECT_PATIENCE)
                        || isPast(start, REPLY_PATIENCE)
                        || (mayHaveArrived && retry != Retry.ALWAYS)) {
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
            preferred.compareAndSet(turn, (turn + 1) % server.urls().size());
            pauses.pause();
        }
    }

    /** A request's time-out ends with the headers. A reply that is no stream has as long again for its body. */
    private HttpResponse<InputStream> fetch(HttpRequest request) throws IOException, InterruptedException {
        if (request.timeout().isEmpty()
                || request.headers().firstValue("Accept").isPresent()) {
            return http.send(request, HttpResponse.BodyHandlers.ofInputStream());
        }
        CompletableFuture<HttpResponse<InputStream>> whole = http.sendAsync(
                request,
                head -> HttpResponse.BodySubscribers.mapping(
                        HttpResponse.BodySubscribers.ofByteArray(), ByteArrayInputStream::new));
        try {
            return whole.get(2 * request.timeout().get().toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            throw new HttpTimeoutException("the reply broke off");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        } finally {
            whole.cancel(true);
        }
    }

    /** A lone server that has trouble with Kafka is not pressed: the caller hears of it at once. */
    private boolean isWorthAnotherTry(int status, JsonNode details, Retry retry) {
        return (retry != Retry.NEVER && details.path("starting").asBoolean())
                || (retry == Retry.ALWAYS
                        && (status == 429
                                || (hasChoice() && details.path("retry").asBoolean())));
    }

    private JsonNode envelope(HttpResponse<InputStream> response) throws IOException {
        try (InputStream body = response.body()) {
            return envelope(response.statusCode(), body.readAllBytes());
        }
    }

    private JsonNode envelope(int status, byte[] body) {
        return Json.parse(body, JsonNode.class)
                .filter(json -> json.has("success"))
                .orElseThrow(() -> new StarkException(
                        status,
                        "BAD_REPLY",
                        "%s answered %d, but not as a Stark server does".formatted(server, status)));
    }

    /** A server that dies during the handshake is not untrusted, only gone. */
    private static boolean isAboutTrust(SSLException failure) {
        return !String.valueOf(failure.getMessage()).startsWith("Remote host terminated");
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

    private interface Attempt<T> {
        T make(HttpRequest request) throws IOException, InterruptedException, Refused;
    }

    /** A server answered with an error. */
    private static final class Refused extends Exception {
        private static final long serialVersionUID = 1L;

        final int status;
        final transient JsonNode envelope;

        Refused(int status, JsonNode envelope) {
            super(null, null, false, false);
            this.status = status;
            this.envelope = envelope;
        }
    }

    private interface Success<T> {
        T read(HttpResponse<InputStream> response) throws IOException;
    }
}
