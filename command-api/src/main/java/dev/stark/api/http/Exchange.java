package dev.stark.api.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.intake.Refusal;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.RejectedExecutionException;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Writes the reply to one HTTP request. */
record Exchange(Request request, Response response, Callback done) {
    private static final String CORRELATION_ID = "X-Correlation-ID";
    private static final Pattern ECHOED = Pattern.compile("[\\x20-\\x7E]{1,128}");
    private static final int STREAM_BUFFER_BYTES = 32 * 1024;

    void send(Reply reply) {
        if (reply.envelope() instanceof Reply.Streamed streamed) {
            stream(streamed);
        } else if (reply.envelope() instanceof Reply.Raw raw) {
            response.getHeaders()
                    .put(
                            "Content-Security-Policy",
                            requireNonNullElse(raw.policy(), "default-src 'none'; frame-ancestors 'none'"))
                    .put("Referrer-Policy", "no-referrer");
            send(reply, raw.mediaType(), raw.text().getBytes(UTF_8));
        } else {
            send(
                    reply,
                    "application/json",
                    Json.bytes(reply.envelopeAt(request.getHttpURI().getPath())));
        }
    }

    private void send(Reply reply, String mediaType, byte[] body) {
        HttpFields.Mutable headers = begin(reply.status(), mediaType);
        if (reply.position() != null) {
            headers.put(Link.POSITION_HEADER, reply.position());
        }
        if (reply.status() == 401) {
            headers.put(HttpHeader.WWW_AUTHENTICATE, "Bearer");
        } else if (reply.status() == 429 || reply.status() == 503) {
            headers.put(HttpHeader.RETRY_AFTER, "1");
        }
        if (!request.consumeAvailable()) {
            headers.put(HttpHeader.CONNECTION, "close");
        }
        response.write(true, ByteBuffer.wrap(body), done);
    }

    private void stream(Reply.Streamed streamed) {
        try {
            streamed.threads().execute(() -> {
                try {
                    write(streamed);
                } finally {
                    streamed.release().run();
                }
            });
        } catch (RejectedExecutionException e) {
            streamed.release().run();
            send(Reply.of(Refusal.ofStatus(429, "the server has too many streams open")));
        }
    }

    /** A stream that breaks off takes its connection with it. Ended in the usual way, it would look whole. */
    private void write(Reply.Streamed streamed) {
        begin(200, streamed.mediaType()).put("X-Stark-Expected-Size", streamed.expectedSize());
        OutputStream out = new BufferedOutputStream(Content.Sink.asOutputStream(response), STREAM_BUFFER_BYTES);
        try {
            out.flush();
            if (!request.getMethod().equals("HEAD")) {
                streamed.body().write(out);
            }
            out.close();
            done.succeeded();
        } catch (IOException | RuntimeException e) {
            done.failed(new Request.Handler.AbortException(e));
        }
    }

    private HttpFields.Mutable begin(int status, String mediaType) {
        response.setStatus(status);
        String correlationId = request.getHeaders().get(CORRELATION_ID);
        if (correlationId != null && ECHOED.matcher(correlationId).matches()) {
            response.getHeaders().put(CORRELATION_ID, correlationId);
        }
        return response.getHeaders()
                .put(HttpHeader.CONTENT_TYPE, mediaType)
                .put(HttpHeader.CACHE_CONTROL, "no-store")
                .put("X-Content-Type-Options", "nosniff");
    }
}
