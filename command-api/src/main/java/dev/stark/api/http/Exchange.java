package dev.stark.api.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.route.Reply;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.FairShareLimit;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** Writes the reply to one HTTP request. */
final class Exchange {
    private static final String CORRELATION_ID = "X-Correlation-ID";
    private static final Pattern ECHOED = Pattern.compile("[\\x20-\\x7E]{1,128}");
    private static final int STREAM_BUFFER_BYTES = 32 * 1024;

    /** A socket takes this much at once, so a smaller reply waits for no reader. */
    private static final int UNCOUNTED_REPLY_BYTES = 16 * 1024;
    /** A larger reply counts as this, so that it can be had at all. */
    private static final int MOST_COUNTED_REPLY_BYTES = 32 * 1024 * 1024;

    private final Request request;
    private final Response response;
    private final Callback done;
    private volatile @Nullable Share share;

    Exchange(Request request, Response response, Callback done) {
        this.request = request;
        this.response = response;
        this.done = done;
    }

    /** A reply is in memory until its caller has read it. That of a write is never refused, as the write is done. */
    void chargeTo(FairShareLimit budget, String caller) {
        share = request.getMethod().equals("GET") ? new Share(budget, caller) : null;
    }

    void send(Reply reply) {
        if (reply.envelope() instanceof Reply.Streamed streamed) {
            onOwnThread(streamed.threads(), () -> write(streamed), streamed.release());
        } else if (reply.envelope() instanceof Reply.WebSocket socket) {
            onOwnThread(socket.task().threads(), () -> upgrade(socket), socket.task()::release);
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
        Share own = share;
        int counted = Math.min(body.length, MOST_COUNTED_REPLY_BYTES);
        if (own == null || counted <= UNCOUNTED_REPLY_BYTES) {
            write(reply, mediaType, body, done);
        } else if (own.budget().tryTake(own.caller(), counted)) {
            write(reply, mediaType, body, Callback.from(() -> own.budget().giveBack(own.caller(), counted), done));
        } else {
            send(Reply.of(Refusal.busy("unread replies")));
        }
    }

    private void write(Reply reply, String mediaType, byte[] body, Callback written) {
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
        response.write(true, ByteBuffer.wrap(body), written);
    }

    private void onOwnThread(Executor threads, Runnable stream, Runnable release) {
        try {
            threads.execute(() -> {
                try {
                    stream.run();
                } finally {
                    release.run();
                }
            });
        } catch (RejectedExecutionException e) {
            release.run();
            send(Reply.of(
                    Refusal.ofStatus(429, "this caller has its share of the server's streams open; close one first")));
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

    private void upgrade(Reply.WebSocket socket) {
        WebSocketRelay relay = new WebSocketRelay(socket.task(), socket.caller());
        if (relay.upgrade(request, response, done)) {
            relay.run();
        } else {
            send(Reply.ofStatus(400));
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

    private record Share(FairShareLimit budget, String caller) {}
}
