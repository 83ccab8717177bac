package dev.stark.protocol.link;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The open channels of one connection. */
public final class Channels {
    public static final int MAX_OPEN = 48;
    /** Followed logs and two-way streams need never end, so they leave room for the other tasks. */
    public static final int MAX_OPEN_ENDED = 36;

    private final Consumer<ChannelFrame> wire;
    private final Map<Long, Channel> open = new ConcurrentHashMap<>();
    private boolean ended;

    /** @param wire sends a frame, or else ends the connection */
    public Channels(Consumer<ChannelFrame> wire) {
        this.wire = wire;
    }

    public static boolean isOpenEnded(Task task) {
        return task instanceof Task.TwoWay || (task instanceof Task.Logs logs && logs.follow());
    }

    public Channel open(long id, Task task) throws TaskException {
        return open(id, task, () -> {});
    }

    /** @param onClose runs once, when the channel is closed */
    public synchronized Channel open(long id, Task task, Runnable onClose) throws TaskException {
        if (ended) {
            throw new TaskException(503, "the node's connection ended");
        }
        if (open.size() >= (isOpenEnded(task) ? MAX_OPEN_ENDED : MAX_OPEN)) {
            throw new TaskException(
                    429, "the node already has " + open.size() + " transfers, commands and logs in progress");
        }
        Channel channel = new Channel(
                id,
                wire,
                () -> {
                    if (open.remove(id) != null) {
                        onClose.run();
                    }
                },
                Channel.STALL);
        open.put(id, channel);
        return channel;
    }

    /** A frame for a channel that has closed is dropped. */
    public void receive(ChannelFrame frame) {
        Optional.ofNullable(open.get(frame.channel())).ifPresent(channel -> channel.receive(frame));
    }

    public synchronized void connectionEnded() {
        ended = true;
        open.values().forEach(channel -> channel.fail(503, "the node's connection ended"));
    }
}
