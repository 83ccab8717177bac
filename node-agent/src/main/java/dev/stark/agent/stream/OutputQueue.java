package dev.stark.agent.stream;

import dev.stark.events.concurrent.Monitors;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.StreamMessage;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BooleanSupplier;

/** The messages that wait for a caller. Whoever adds one waits while it is full. */
final class OutputQueue {
    static final int MAX_BYTES = 256 * 1024;

    /** What a message takes besides its data. */
    private static final int OVERHEAD = 32;

    private final Queue<StreamMessage> messages = new ArrayDeque<>();
    private int bytes;
    private boolean closed;

    /** False if it stayed full for that long. Once it is closed, messages are dropped. */
    synchronized boolean offer(StreamMessage message, Duration patience) throws InterruptedException {
        await(() -> closed || bytes < MAX_BYTES, patience);
        if (closed) {
            return true;
        }
        if (bytes >= MAX_BYTES) {
            return false;
        }
        add(message);
        return true;
    }

    void put(StreamMessage message) throws InterruptedException {
        while (!offer(message, Link.SILENCE)) {
            // The channel gives up on a caller who does not read, and the queue is then closed.
        }
    }

    /** For the last messages, which never wait. */
    synchronized void add(StreamMessage message) {
        if (!closed) {
            messages.add(message);
            bytes += message.size() + OVERHEAD;
            notifyAll();
        }
    }

    /** Sends messages, or else heartbeats, up to the one that ends the stream. */
    void sendTo(OutputStream channel) throws IOException, InterruptedException {
        StreamMessage message;
        do {
            message = take();
            message.writeTo(channel);
        } while (message.kind() != StreamMessage.Kind.EXIT && message.kind() != StreamMessage.Kind.FAILURE);
    }

    synchronized boolean isEmpty() {
        return messages.isEmpty();
    }

    synchronized void close() {
        closed = true;
        messages.clear();
        notifyAll();
    }

    private synchronized StreamMessage take() throws InterruptedException {
        await(() -> !messages.isEmpty(), Link.STREAM_BEAT);
        StreamMessage message = messages.poll();
        if (message == null) {
            return StreamMessage.of(StreamMessage.Kind.HEARTBEAT);
        }
        bytes -= message.size() + OVERHEAD;
        notifyAll();
        return message;
    }

    private void await(BooleanSupplier condition, Duration patience) throws InterruptedException {
        Monitors.await(this, condition, patience);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }
}
