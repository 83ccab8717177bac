package dev.stark.gateway.task;

import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.CommandKey;
import dev.stark.domain.decision.Rejections;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.ConcurrencyLimiter;
import dev.stark.gateway.NodePresence;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** Runs tasks on nodes for callers. Each holds a thread while it lasts, so their number is bounded. */
public final class NodeTasks implements AutoCloseable {
    private static final int MAX_RUNNING = 192;

    /** What is done with a task's channel once the node has accepted it. */
    public interface Use<T> {
        T apply(Channel channel) throws IOException;
    }

    /**
     * The answer of a node, which is still arriving. Whoever gets it must release it.
     *
     * @param expectedSize an estimate, or 0
     * @param threads where to copy it, within its caller's share
     */
    public record Output(Channel channel, long expectedSize, Executor threads) {
        public void copyTo(OutputStream out) throws IOException {
            copy(channel.in(), out);
        }

        public void release() {
            NodeTasks.release(channel);
        }
    }

    private final NodePresence presence;
    private final CommandKey key;
    private final String serverId;
    private final PeerDialer dialer;
    private final ConcurrencyLimiter threads = new ConcurrencyLimiter("stark-node-task", MAX_RUNNING);

    public NodeTasks(NodePresence presence, CommandKey key, String serverId) {
        this.presence = presence;
        this.key = key;
        this.serverId = serverId;
        this.dialer = new PeerDialer(key);
    }

    public Optional<TaskTarget> find(String caller, UUID nodeId) {
        return presence.connection(nodeId)
                .<TaskTarget.Opener>map(connection -> connection::open)
                .or(() -> presence.serverConnectedTo(nodeId).map(server -> dialer.through(server, nodeId)))
                .map(opener -> new TaskTarget(caller, opener));
    }

    /** @throws Refusal if the node is offline, or takes no tasks */
    public TaskTarget reach(String caller, UUID nodeId, String nodeName) {
        return find(caller, nodeId)
                .orElseThrow(() -> presence.isOnline(nodeId)
                        ? Refusal.ofStatus(
                                409,
                                "node " + Rejections.quote(nodeName)
                                        + " is a subscriber or a 'stark run', which has no logs, commands or volume contents")
                        : Refusal.unavailable(
                                "node " + Rejections.quote(nodeName) + " is offline; try again when it is back"));
    }

    /** Empty unless a server of this cluster asks. It names its caller, whose share counts here too. */
    public Optional<PeerSession> forPeer(
            @Nullable String authorization, @Nullable String nodeId, @Nullable String caller) {
        if (authorization == null
                || nodeId == null
                || !key.isPassword(authorization.replaceFirst("^Bearer ", ""), PeerSession.purpose(serverId))) {
            return Optional.empty();
        }
        return Optional.of(new PeerSession(
                new TaskTarget(
                        requireNonNullElse(caller, ""),
                        (task, whose) -> presence.connection(UUID.fromString(nodeId))
                                .orElseThrow(() -> new TaskException(
                                        503, "the node has just gone offline; try again when it is back"))
                                .open(task, whose)),
                this));
    }

    public <T> CompletableFuture<T> run(TaskTarget node, Task task, Use<T> use) {
        return onThread(node.caller(), () -> {
            Channel channel = node.open(task);
            try {
                channel.awaitAccepted();
                return use.apply(channel);
            } finally {
                release(channel);
            }
        });
    }

    /** Completes once the node has accepted the task. Until then a failure is an ordinary error. */
    public CompletableFuture<Output> stream(TaskTarget node, Task task) {
        return onThread(node.caller(), () -> {
            Channel channel = node.open(task);
            try {
                return new Output(channel, channel.awaitAccepted(), threads.shareOf(node.caller()));
            } catch (IOException e) {
                release(channel);
                throw e;
            }
        });
    }

    @Override
    public void close() {
        threads.close();
    }

    static void copy(InputStream in, OutputStream out) throws IOException {
        byte[] buffer = new byte[64 * 1024];
        for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
            out.write(buffer, 0, length);
            out.flush();
        }
    }

    /** The node ignores this for a task that it has finished. */
    private static void release(Channel channel) {
        channel.abort(503, "the caller went away");
        channel.close();
    }

    private <T> CompletableFuture<T> onThread(String caller, Callable<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        try {
            threads.shareOf(caller).execute(() -> {
                try {
                    result.complete(work.call());
                } catch (TaskException e) {
                    result.completeExceptionally(Refusal.ofStatus(e.status(), String.valueOf(e.getMessage())));
                } catch (IOException e) {
                    result.completeExceptionally(Refusal.unavailable("the transfer broke off"));
                } catch (Exception e) {
                    result.completeExceptionally(e);
                }
            });
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(Refusal.ofStatus(
                    429, "this caller has its share of the server's transfers, commands and logs in progress"));
        }
        return result;
    }
}
