package dev.stark.api.http;

import dev.stark.api.access.Caller;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.api.StatusCode;
import org.eclipse.jetty.websocket.server.ServerWebSocketContainer;

/**
 * Passes {@link StreamMessage}s between a caller's WebSocket and a task on a node. It holds one message each way, so a slow
 * reader slows the writer. The class is public only because Jetty calls it by reflection.
 */
public final class WebSocketRelay implements Session.Listener {
    private final NodeTasks.Output task;
    private final Channel node;
    private final Caller caller;
    private final CompletableFuture<Session> opened = new CompletableFuture<>();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    /** An empty entry means that the socket has closed. */
    private final BlockingQueue<Optional<StreamMessage>> input = new LinkedBlockingQueue<>();

    WebSocketRelay(NodeTasks.Output task, Caller caller) {
        this.task = task;
        this.node = task.channel();
        this.caller = caller;
    }

    /** False if the request is no valid handshake, and is still to be answered. */
    boolean upgrade(Request request, Response response, org.eclipse.jetty.util.Callback done) {
        try {
            return ServerWebSocketContainer.get(request.getContext())
                    .upgrade(
                            (handshake, reply, callback) -> {
                                // Compression would let the length of a message tell of its content.
                                reply.setExtensions(List.of());
                                return this;
                            },
                            request,
                            response,
                            done);
        } catch (RuntimeException e) {
            return false;
        }
    }

    /** Returns when the socket has closed. */
    void run() {
        try {
            Session socket = opened.get(Link.SILENCE.toSeconds(), TimeUnit.SECONDS);
            node.alongside(() -> passInput(socket));
            Optional<Refusal> failure = passOutput(socket);
            task.release();
            failure.ifPresent(why -> socket.sendBinary(
                    StreamMessage.ofJson(
                                    StreamMessage.Kind.FAILURE,
                                    new StreamMessage.Failure(
                                            why.status(), why.code(), String.valueOf(why.getMessage())))
                            .toWebSocket(),
                    Callback.NOOP));
            socket.close(StatusCode.NORMAL, "", Callback.NOOP);
            closed.get(Link.SILENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException | TimeoutException e) {
            // The caller has gone, or does not answer.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            opened.cancel(false);
            if (!opened.isCancelled()) {
                opened.join().disconnect();
            }
            input.add(Optional.empty());
        }
    }

    @Override
    public void onWebSocketOpen(Session socket) {
        socket.setMaxBinaryMessageSize(1 + StreamMessage.MAX_DATA_BYTES);
        socket.setMaxTextMessageSize(1 + StreamMessage.MAX_DATA_BYTES);
        socket.setIdleTimeout(Channel.STALL);
        if (opened.complete(socket)) {
            socket.demand();
        } else {
            socket.disconnect();
        }
    }

    @Override
    public void onWebSocketBinary(ByteBuffer message, Callback callback) {
        input.add(Optional.of(StreamMessage.parse(message)));
        callback.succeed();
    }

    @Override
    public void onWebSocketText(String message) {
        opened.join().close(StatusCode.BAD_DATA, "messages must be binary", Callback.NOOP);
    }

    @Override
    public void onWebSocketClose(int status, String reason, Callback callback) {
        onWebSocketError(new IOException("closed"));
        callback.succeed();
    }

    @Override
    public void onWebSocketError(Throwable cause) {
        closed.complete(null);
        input.add(Optional.empty());
    }

    /** Input that the task no longer takes is read and dropped: left unread, it would reset the connection under the last output. */
    private void passInput(Session socket) throws IOException, InterruptedException {
        for (Optional<StreamMessage> message = input.take(); message.isPresent(); message = input.take()) {
            try {
                if (caller.lapse().get().isEmpty()) {
                    message.get().writeTo(node.out());
                }
            } catch (TaskException e) {
                // The output direction reports it.
            }
            socket.demand();
        }
        throw new IOException("the socket has closed");
    }

    /** Returns why it ended early, if it did. The node's heartbeats make it check the token every second. */
    private Optional<Refusal> passOutput(Session socket) throws ExecutionException, InterruptedException {
        try {
            for (Optional<StreamMessage> message = StreamMessage.read(node.in());
                    message.isPresent();
                    message = StreamMessage.read(node.in())) {
                Refusal.ifPresent(caller.lapse().get());
                Callback.Completable sent = new Callback.Completable();
                socket.sendBinary(message.get().toWebSocket(), sent);
                while (!isDoneSoon(sent)) {
                    Refusal.ifPresent(caller.lapse().get());
                }
            }
            return Optional.empty();
        } catch (Refusal lapsed) {
            return Optional.of(lapsed);
        } catch (TaskException e) {
            return Optional.of(Refusal.ofStatus(e.status(), String.valueOf(e.getMessage())));
        } catch (IOException e) {
            return Optional.of(Refusal.unavailable("the stream broke off"));
        }
    }

    private static boolean isDoneSoon(Future<?> step) throws ExecutionException, InterruptedException {
        try {
            step.get(Link.STREAM_BEAT.toMillis(), TimeUnit.MILLISECONDS);
            return true;
        } catch (TimeoutException e) {
            return false;
        }
    }
}
