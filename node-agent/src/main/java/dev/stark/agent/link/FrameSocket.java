package dev.stark.agent.link;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One WebSocket as blocking calls. It reads no further than the frame in hand, so a busy agent slows the server. */
final class FrameSocket implements AutoCloseable {
    /** The server hung up. */
    static final class Closed extends IOException {
        private static final long serialVersionUID = 1L;

        final int code;

        Closed(int code, String reason) {
            super(reason.isEmpty() ? "the connection ended" : reason);
            this.code = code;
        }
    }

    private final BlockingQueue<Object> inbox = new LinkedBlockingQueue<>();
    private final WebSocket socket;

    /** Fair, so that a download does not keep reports and heartbeats out. */
    private final Lock sending = new ReentrantLock(true);

    FrameSocket(HttpClient http, URI server) throws IOException, InterruptedException {
        URI url = URI.create(server.toString().replaceFirst("^http", "ws") + Link.SOCKET_PATH);
        socket = await(http.newWebSocketBuilder().connectTimeout(Link.HEARTBEAT).buildAsync(url, new Listener()));
    }

    void send(ToServer frame) throws IOException, InterruptedException {
        String text = Json.text(frame);
        sending.lockInterruptibly();
        try {
            await(socket.sendText(text, true));
        } finally {
            sending.unlock();
        }
    }

    void sendOrClose(ToServer frame) {
        try {
            send(frame);
        } catch (IOException | InterruptedException e) {
            close();
        }
    }

    ToNode receive() throws IOException, InterruptedException {
        Object next = inbox.poll(Link.SILENCE.toSeconds(), TimeUnit.SECONDS);
        if (next instanceof IOException failure) {
            throw failure;
        }
        if (next == null) {
            throw new IOException("the server has gone silent");
        }
        socket.request(1);
        return Json.parse(next.toString().getBytes(UTF_8), ToNode.class)
                .orElseThrow(() -> new IOException("a frame was malformed"));
    }

    /** Also ends a {@link #receive} on another thread. */
    @Override
    public void close() {
        socket.abort();
        inbox.add(new IOException("the connection ended"));
    }

    private static <T> T await(CompletableFuture<T> step) throws IOException, InterruptedException {
        try {
            return step.get(Link.SILENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException | TimeoutException e) {
            Throwable cause = requireNonNullElse(e.getCause(), e);
            throw new IOException(requireNonNullElse(cause.getMessage(), "nothing answers there"), e);
        }
    }

    private final class Listener implements WebSocket.Listener {
        private StringBuilder frame = new StringBuilder();

        @Override
        public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            frame.append(part);
            if (frame.length() > Link.MAX_FRAME_BYTES) {
                inbox.add(new IOException("a frame was too large"));
            } else if (last) {
                inbox.add(frame);
                frame = new StringBuilder();
            } else {
                from.request(1);
            }
            return null;
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            inbox.add(new Closed(code, reason));
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            inbox.add(new IOException("the connection broke", error));
        }
    }
}
