package dev.stark.gateway.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.events.command.Refusal;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.ChannelFrame;
import dev.stark.protocol.link.Channels;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import java.time.Duration;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.jspecify.annotations.Nullable;

/** Runs one task on a node of this server for another server, which has checked its caller and disconnects when it is done. */
public final class PeerSession implements Session.Listener.AutoDemanding {
    public static final String PATH = "/api/servers/task";

    private static final int MAX_FRAME_BYTES = 512 * 1024;
    private static final Duration IDLE = Duration.ofMinutes(5);

    private final TaskTarget node;
    private final NodeTasks tasks;
    private final Channels channels = new Channels(this::send);
    private volatile @Nullable Session socket;

    PeerSession(TaskTarget node, NodeTasks tasks) {
        this.node = node;
        this.tasks = tasks;
    }

    /** What the password that a server asks of the others is derived for. */
    static String purpose(String serverId) {
        return "server " + serverId;
    }

    @Override
    public void onWebSocketOpen(Session session) {
        socket = session;
        session.setMaxTextMessageSize(MAX_FRAME_BYTES);
        session.setIdleTimeout(IDLE);
    }

    @Override
    public void onWebSocketText(String text) {
        ToNode frame = Json.parse(text.getBytes(UTF_8), ToNode.class).orElse(null);
        try {
            if (frame instanceof ToNode.Open open) {
                relay(open.task(), channels.open(open.channel(), open.task()));
            } else if (frame instanceof ChannelFrame piece) {
                channels.receive(piece);
            }
        } catch (TaskException e) {
            requireNonNull(socket).disconnect();
        }
    }

    @Override
    public void onWebSocketClose(int status, String reason, Callback callback) {
        channels.connectionEnded();
        callback.succeed();
    }

    @Override
    public void onWebSocketError(Throwable cause) {
        channels.connectionEnded();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure is passed on to the other server.
    private void relay(Task task, Channel outer) {
        tasks.run(node, task, inner -> {
                    outer.accept(inner.awaitAccepted());
                    if (task instanceof Task.Upload) {
                        outer.in().transferTo(inner.out());
                        inner.end();
                    } else if (task instanceof Task.TwoWay) {
                        inner.alongside(() -> NodeTasks.copy(outer.in(), inner.out()));
                    }
                    NodeTasks.copy(inner.in(), outer.out());
                    outer.end();
                    return true;
                })
                .exceptionally(failure -> {
                    Throwable cause = Refusal.causeOf(failure);
                    outer.abort(
                            cause instanceof Refusal refusal ? refusal.status() : 503,
                            cause instanceof Refusal ? String.valueOf(cause.getMessage()) : "the task failed");
                    return false;
                });
    }

    private void send(ChannelFrame frame) {
        requireNonNull(socket).sendText(Json.text(frame), Callback.NOOP);
    }
}
