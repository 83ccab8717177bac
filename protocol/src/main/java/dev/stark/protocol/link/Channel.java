package dev.stark.protocol.link;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Base64;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stream of bytes each way, for one task, inside the node link. A writer may be only {@link #WINDOW} chunks ahead of
 * its reader, so memory stays constant, and a slow download holds up neither deliveries nor other channels.
 */
public final class Channel implements AutoCloseable {
    public static final int WINDOW = 8;

    private static final int CHUNK_BYTES = 48 * 1024;
    private static final Duration STALL = Duration.ofMinutes(5);

    private final long id;
    private final Consumer<ChannelFrame> wire;
    private final Runnable onClose;
    private final Queue<ByteBuffer> received = new ArrayDeque<>();
    private final InputStream in = new In();
    private final OutputStream out = new BufferedOutputStream(new Out(), CHUNK_BYTES);
    private int credits = WINDOW;
    private long size = -1;
    private boolean peerEnded;
    private @Nullable TaskException failure;

    Channel(long id, Consumer<ChannelFrame> wire, Runnable onClose) {
        this.id = id;
        this.wire = wire;
        this.onClose = onClose;
    }

    public long id() {
        return id;
    }

    /** Reading throws a {@link TaskException} if the other side aborts, so an end of input means a whole stream. */
    public InputStream in() {
        return in;
    }

    /** Buffered: flush it to send less than a chunk. */
    public OutputStream out() {
        return out;
    }

    public void accept(long expectedSize) {
        wire.accept(new ChannelFrame.Accepted(id, expectedSize));
    }

    /** Returns the size that the other side expects to send. */
    public synchronized long awaitAccepted() throws IOException {
        waitUntil(() -> size >= 0);
        return size;
    }

    public void end() throws IOException {
        out.flush();
        wire.accept(new ChannelFrame.End(id));
    }

    public void abort(int status, String reason) {
        if (fail(status, reason)) {
            wire.accept(new ChannelFrame.Abort(id, status, reason));
        }
    }

    public synchronized boolean isAborted() {
        return failure != null;
    }

    @Override
    public void close() {
        onClose.run();
    }

    synchronized void receive(ChannelFrame frame) {
        if (frame instanceof ChannelFrame.Accepted accepted) {
            size = Math.max(0, accepted.size());
        } else if (frame instanceof ChannelFrame.Chunk chunk) {
            if (received.size() >= WINDOW || chunk.data().length() > CHUNK_BYTES * 2) {
                fail(503, "the other side sent more than it was allowed");
            } else {
                received.add(ByteBuffer.wrap(Base64.getDecoder().decode(chunk.data())));
            }
        } else if (frame instanceof ChannelFrame.Credit) {
            credits = Math.min(WINDOW, credits + 1);
        } else if (frame instanceof ChannelFrame.End) {
            peerEnded = true;
        } else if (frame instanceof ChannelFrame.Abort abort) {
            fail(abort.status(), abort.reason());
        }
        notifyAll();
    }

    /** Returns false if it had failed before. */
    synchronized boolean fail(int status, String reason) {
        boolean first = failure == null;
        if (first) {
            failure = new TaskException(status, reason);
        }
        notifyAll();
        return first;
    }

    private void waitUntil(BooleanSupplier condition) throws IOException {
        long end = System.nanoTime() + STALL.toNanos();
        while (!condition.getAsBoolean()) {
            if (failure != null) {
                throw new TaskException(failure.status(), String.valueOf(failure.getMessage()));
            }
            if (end - System.nanoTime() <= 0) {
                throw new TaskException(503, "the transfer made no progress for " + STALL.toMinutes() + " minutes");
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
    }

    private final class In extends InputStream {
        private ByteBuffer current = ByteBuffer.allocate(0);

        @Override
        public int read() throws IOException {
            return fill() ? Byte.toUnsignedInt(current.get()) : -1;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (length > 0 && !fill()) {
                return -1;
            }
            int count = Math.min(length, current.remaining());
            current.get(into, offset, count);
            return count;
        }

        private boolean fill() throws IOException {
            while (!current.hasRemaining()) {
                synchronized (Channel.this) {
                    waitUntil(() -> !received.isEmpty() || peerEnded);
                    if (received.isEmpty()) {
                        return false;
                    }
                    current = received.remove();
                }
                wire.accept(new ChannelFrame.Credit(id));
            }
            return true;
        }
    }

    private final class Out extends OutputStream {
        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (int start = offset; start < offset + length; start += CHUNK_BYTES) {
                synchronized (Channel.this) {
                    waitUntil(() -> credits > 0 && failure == null);
                    credits--;
                }
                byte[] chunk = Arrays.copyOfRange(bytes, start, Math.min(start + CHUNK_BYTES, offset + length));
                wire.accept(new ChannelFrame.Chunk(id, Base64.getEncoder().encodeToString(chunk)));
            }
        }
    }
}
