package dev.stark.client;

import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.StreamMessage.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The input and output of a process in a pod, or of a connection to one of its ports. Write on one thread while another
 * reads, since either waits when the other end is slow. If the stream breaks off, reading throws a {@link StarkException}.
 */
public final class PodStream implements AutoCloseable {
    /** The node sends something every second. */
    private static final Duration SILENCE = Duration.ofSeconds(60);

    private final BlockingQueue<StreamMessage> received = new LinkedBlockingQueue<>();
    private final OutputStream errors;
    private final WebSocket socket;
    private final OutputStream input = new Input();
    private final InputStream output = new Output();
    private final Object sending = new Object();
    private volatile CompletableFuture<?> lastSend = CompletableFuture.allOf();
    private ByteBuffer unread = ByteBuffer.allocate(0);
    private boolean outputEnded;
    private @Nullable Integer exitCode;
    private @Nullable StarkException failure;

    PodStream(Transport transport, Request request, OutputStream errors) {
        this.errors = errors;
        this.socket = transport.upgrade(request, new Listener());
    }

    /** Not buffered. Closing it ends the input, and the output goes on. */
    public OutputStream input() {
        return input;
    }

    /** Reading it also passes the process's error output on. */
    public InputStream output() {
        return output;
    }

    /** Has no effect without a terminal. */
    public void resize(TerminalSize size) throws IOException {
        send(StreamMessage.ofJson(Kind.RESIZE, size));
    }

    /** Drops the rest of the output, and returns the exit code. A connection gives 0 once both directions have ended. */
    public int awaitExit() throws IOException {
        while (exitCode == null) {
            receive();
        }
        return exitCode;
    }

    /** A command that still runs is killed, and a pod that was attached to loses its input. Any thread may call. */
    @Override
    public void close() {
        socket.abort();
        lastSend.cancel(false);
        brokeOff();
    }

    private void send(StreamMessage message) throws IOException {
        synchronized (sending) {
            try {
                lastSend = socket.sendBinary(message.toWebSocket(), true).copy();
                lastSend.get();
            } catch (ExecutionException | IllegalStateException e) {
                throw new IOException("the stream has ended", e);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
    }

    private void receive() throws IOException {
        if (failure != null) {
            throw failure;
        }
        StreamMessage message = take();
        switch (message.kind()) {
            case OUTPUT -> unread = ByteBuffer.wrap(message.data());
            case ERROR_OUTPUT -> {
                errors.write(message.data());
                errors.flush();
            }
            case END -> outputEnded = true;
            case EXIT -> exitCode = parse(message, StreamMessage.Exit.class).exitCode();
            case FAILURE -> {
                StreamMessage.Failure why = parse(message, StreamMessage.Failure.class);
                failure = new StarkException(why.status(), why.code(), why.message());
            }
            case INPUT, RESIZE, HEARTBEAT -> {}
        }
        socket.request(1);
    }

    private StreamMessage take() throws IOException {
        try {
            StreamMessage message = received.poll(SILENCE.toSeconds(), TimeUnit.SECONDS);
            return message == null ? unreachable("the server has gone silent") : message;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private void brokeOff() {
        received.add(unreachable("the stream broke off before its end; the server may have stopped"));
    }

    private static StreamMessage unreachable(String why) {
        return StreamMessage.ofJson(Kind.FAILURE, new StreamMessage.Failure(0, "UNREACHABLE", why));
    }

    private static <T> T parse(StreamMessage message, Class<T> type) {
        return message.json(type)
                .orElseThrow(() -> new StarkException(200, "BAD_REPLY", "the server's stream is malformed"));
    }

    private final class Input extends OutputStream {
        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (int done = 0; done < length; done += StreamMessage.MAX_DATA_BYTES) {
                send(StreamMessage.of(
                        Kind.INPUT, bytes, offset + done, Math.min(length - done, StreamMessage.MAX_DATA_BYTES)));
            }
        }

        @Override
        public void close() throws IOException {
            send(StreamMessage.of(Kind.END));
        }
    }

    private final class Output extends InputStream {
        @Override
        public int read() throws IOException {
            return fill() ? Byte.toUnsignedInt(unread.get()) : -1;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (length > 0 && !fill()) {
                return -1;
            }
            int count = Math.min(length, unread.remaining());
            unread.get(into, offset, count);
            return count;
        }

        private boolean fill() throws IOException {
            while (!unread.hasRemaining() && !outputEnded && exitCode == null) {
                receive();
            }
            return unread.hasRemaining();
        }
    }

    /** Asks for the next message only when the last has been taken. */
    private final class Listener implements WebSocket.Listener {
        private final ByteBuffer message = ByteBuffer.allocate(1 + StreamMessage.MAX_DATA_BYTES);

        @Override
        public @Nullable CompletionStage<?> onBinary(WebSocket from, ByteBuffer part, boolean last) {
            message.put(part);
            if (last) {
                received.add(StreamMessage.parse(message.flip()));
                message.clear();
            } else {
                from.request(1);
            }
            return null;
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            brokeOff();
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            brokeOff();
        }
    }
}
