package dev.stark.api.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.intake.Refusal;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.Suspended;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.StreamingOutput;
import jakarta.ws.rs.ext.ExceptionMapper;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Joins one route to Jersey. The request is suspended, so no thread waits for Kafka. */
public final class Endpoint {
    /** The request attribute that holds its {@link Socket}. */
    static final String CONNECTION = "stark.connection";

    private static final String CORRELATION_ID = "X-Correlation-ID";
    private static final Pattern ECHOED = Pattern.compile("[\\x20-\\x7E]{1,128}");

    private final Route route;
    private final Gate gate;

    Endpoint(Route route, Gate gate) {
        this.route = route;
        this.gate = gate;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Every failure becomes a reply.
    public void handle(@Context ContainerRequestContext request, @Suspended AsyncResponse response) {
        String correlationId = request.getHeaderString(CORRELATION_ID);
        Socket socket = (Socket) request.getProperty(CONNECTION);
        gate.answer(route, new HttpIncoming(request, socket.threads(), socket.onAuthenticated()))
                .thenAccept(reply -> {
                    if (reply.envelope() instanceof Reply.Streamed streamed) {
                        stream(streamed, socket.connection(), response, correlationId);
                    } else {
                        response.resume(respond(reply, correlationId));
                    }
                });
    }

    /** A stream that breaks off takes its connection with it. Ended in the usual way, it would look whole. */
    private static void stream(
            Reply.Streamed streamed, Closeable connection, AsyncResponse response, @Nullable String correlationId) {
        StreamingOutput body = out -> {
            try {
                out.flush();
                streamed.body().write(out);
            } catch (IOException | RuntimeException e) {
                connection.close();
            }
        };
        Response head = withHeaders(Response.ok(body, streamed.mediaType()), correlationId)
                .header("X-Stark-Expected-Size", streamed.expectedSize())
                .build();
        try {
            streamed.threads().execute(() -> {
                try {
                    response.resume(head);
                } finally {
                    streamed.release().run();
                }
            });
        } catch (RejectedExecutionException e) {
            streamed.release().run();
            response.resume(
                    respond(Reply.of(Refusal.ofStatus(429, "the server has too many streams open")), correlationId));
        }
    }

    private static Response.ResponseBuilder withHeaders(
            Response.ResponseBuilder response, @Nullable String correlationId) {
        if (correlationId != null && ECHOED.matcher(correlationId).matches()) {
            response.header(CORRELATION_ID, correlationId);
        }
        return response.header("Cache-Control", "no-store").header("X-Content-Type-Options", "nosniff");
    }

    static Response respond(Reply reply, @Nullable String correlationId) {
        Response.ResponseBuilder response = withHeaders(
                (reply.envelope() instanceof Reply.Raw raw
                                ? Response.status(reply.status())
                                        .entity(raw.text().getBytes(UTF_8))
                                        .type(raw.mediaType())
                                        .header(
                                                "Content-Security-Policy",
                                                requireNonNullElse(
                                                        raw.policy(), "default-src 'none'; frame-ancestors 'none'"))
                                        .header("Referrer-Policy", "no-referrer")
                                : Response.status(reply.status())
                                        .entity(Json.bytes(reply.envelope()))
                                        .type(MediaType.APPLICATION_JSON_TYPE))
                        .header(Link.POSITION_HEADER, reply.position()),
                correlationId);
        if (reply.status() == 401) {
            response.header("WWW-Authenticate", "Bearer");
        } else if (reply.status() == 429 || reply.status() == 503) {
            response.header("Retry-After", "1");
        }
        return response.build();
    }

    record Socket(Closeable connection, Executor threads, Runnable onAuthenticated) {}

    /** Answers what Jersey refuses by itself, such as an unknown path. */
    public static final class Unrouted implements ExceptionMapper<RuntimeException> {
        @Context
        private jakarta.inject.@Nullable Provider<ContainerRequestContext> request;

        @Override
        public Response toResponse(RuntimeException failure) {
            Reply reply = failure instanceof WebApplicationException refused
                    ? Reply.ofStatus(refused.getResponse().getStatus())
                    : Gate.explain(failure);
            return respond(reply, requireNonNull(request).get().getHeaderString(CORRELATION_ID));
        }
    }
}
