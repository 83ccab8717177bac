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
    /** A wait fails after this long with no frame from the other side. So one direction may be idle while the other is not. */
    public static final Duration STALL = Duration.ofMinutes(5);

    /** Passes on one direction of a stream, until that ends. */
    public interface Direction {
        void run() throws IOException, InterruptedException;
    }

    private final long id;
    private final Consumer<ChannelFrame> wire;
    private final Runnable onClose;
    private final Duration stall;
    private final Queue<ByteBuffer> received = new ArrayDeque<>();
    private final InputStream in = new In();
    private final OutputStream out = new BufferedOutputStream(new Out(), CHUNK_BYTES);
    private int credits = WINDOW;
    private long size = -1;
    private boolean peerEnded;
    private long framesReceived;
    private @Nullable TaskException failure;

    Channel(long id, Consumer<ChannelFrame> wire, Runnable onClose, Duration stall) {
        this.stall = stall;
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

    /**
     * Runs one direction of a two-way task on a thread of its own, which ends with the channel. If it fails, the
     * channel is aborted.
     */
    public void alongside(Direction direction) {
        Thread thread = new Thread(
                () -> {
                    try {
                        direction.run();
                    } catch (TaskException e) {
                        abort(e.status(), String.valueOf(e.getMessage()));
                    } catch (IOException | InterruptedException e) {
                        abort(503, "the caller went away");
                    }
                },
                "stark-task-input");
        thread.setDaemon(true);
        thread.start();
    }

    public synchronized boolean isAborted() {
        return failure != null;
    }

    /** Also ends a read or a write that waits on another thread. */
    @Override
    public void close() {
        fail(503, "the task is over");
        onClose.run();
    }

    synchronized void receive(ChannelFrame frame) {
        framesReceived++;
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
        long end = System.nanoTime() + stall.toNanos();
        long frames = framesReceived;
        while (!condition.getAsBoolean()) {
            if (frames != framesReceived) {
                frames = framesReceived;
                end = System.nanoTime() + stall.toNanos();
            }
            if (failure != null) {
                throw new TaskException(failure.status(), String.valueOf(failure.getMessage()));
            }
            if (end - System.nanoTime() <= 0) {
                throw new TaskException(503, "the transfer made no progress for " + stall.toMinutes() + " minutes");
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
