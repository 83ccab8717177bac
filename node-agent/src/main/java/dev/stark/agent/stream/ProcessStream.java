package dev.stark.agent.stream;

import dev.stark.agent.process.InteractiveProcess;
import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.StreamMessage.Kind;
import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.io.input.TeeInputStream;

/** The input and output of one process, for one caller. The output is kept from the start until the caller comes. */
public final class ProcessStream implements CallerInput {
    /** How long a process whose output has filled the queue waits for its caller. */
    private static final Duration CALLER_PATIENCE = Duration.ofSeconds(60);

    private static final Duration POLL = Duration.ofMillis(50);
    private static final int LINGER_POLLS = 20;

    /** More than the pipes and sockets between a process and this class can hold when it exits. */
    private static final int LINGER_BYTES = 16 * 1024 * 1024;

    private enum State {
        AWAITING_CALLER,
        TAKEN,
        ABANDONED
    }

    private final InteractiveProcess process;
    private final OutputQueue output = new OutputQueue();
    private final AtomicReference<State> state = new AtomicReference<>(State.AWAITING_CALLER);
    private final AtomicLong queuedBytes = new AtomicLong();
    private final CountDownLatch openOutputs = new CountDownLatch(2);

    /** Someone has to read {@link #stdout} and {@link #stderr} to their ends, and close them. */
    public ProcessStream(InteractiveProcess process) {
        this.process = process;
    }

    /** For a process whose output goes to no log. */
    public static void serve(InteractiveProcess process, Channel channel) throws IOException, InterruptedException {
        ProcessStream stream = new ProcessStream(process);
        channel.alongside(() -> drain(stream.stdout()));
        channel.alongside(() -> drain(stream.stderr()));
        stream.serve(channel);
    }

    /** What is read from it is also queued for the caller. */
    public InputStream stdout() {
        return new TeeInputStream(process.getInputStream(), new Tap(Kind.OUTPUT), true);
    }

    public InputStream stderr() {
        return new TeeInputStream(process.getErrorStream(), new Tap(Kind.ERROR_OUTPUT), true);
    }

    /** Returns once the caller has all the output and the exit code. However it ends, the process is hung up on. */
    public void serve(Channel channel) throws IOException, InterruptedException {
        if (!state.compareAndSet(State.AWAITING_CALLER, State.TAKEN)) {
            throw new TaskException(
                    409,
                    state.get() == State.TAKEN
                            ? "a caller has attached to this process before, and only one can; use 'stark pod exec -i' or 'stark pod logs'"
                            : "nobody attached to this process in time, so its input has ended; use 'stark pod logs'");
        }
        try {
            channel.accept(0);
            channel.alongside(() -> readFrom(channel.in()));
            channel.alongside(this::awaitExit);
            output.sendTo(channel.out());
        } finally {
            disconnect();
        }
    }

    @Override
    public void write(byte[] data) throws IOException {
        process.getOutputStream().write(data);
        process.getOutputStream().flush();
    }

    @Override
    public void end() throws IOException {
        process.getOutputStream().close();
    }

    @Override
    public void resize(TerminalSize size) throws IOException {
        process.resize(size);
    }

    /** A child in the background may keep the output open. It is waited for only briefly, not counting waits for the caller. */
    private void awaitExit() throws InterruptedException {
        int code = process.waitFor();
        long limit = queuedBytes.get() + LINGER_BYTES;
        int polls = LINGER_POLLS;
        while (polls > 0 && queuedBytes.get() < limit && !openOutputs.await(POLL.toMillis(), TimeUnit.MILLISECONDS)) {
            polls -= output.isEmpty() ? 1 : 0;
        }
        output.add(StreamMessage.ofJson(Kind.EXIT, new StreamMessage.Exit(code)));
    }

    private void disconnect() {
        output.close();
        process.hangUp();
    }

    private static void drain(InputStream stream) {
        try (stream) {
            stream.transferTo(OutputStream.nullOutputStream());
        } catch (IOException e) {
            // The pipe was closed under the reader because the process ended.
        }
    }

    private final class Tap extends OutputStream {
        private final Kind kind;

        Tap(Kind kind) {
            this.kind = kind;
        }

        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            queuedBytes.addAndGet(length);
            for (int done = 0; done < length; done += StreamMessage.MAX_DATA_BYTES) {
                StreamMessage message = StreamMessage.of(
                        kind, bytes, offset + done, Math.min(length - done, StreamMessage.MAX_DATA_BYTES));
                try {
                    while (!output.offer(message, CALLER_PATIENCE)) {
                        if (state.compareAndSet(State.AWAITING_CALLER, State.ABANDONED)) {
                            disconnect();
                        }
                    }
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                    throw new InterruptedIOException();
                }
            }
        }

        @Override
        public void close() {
            openOutputs.countDown();
        }
    }
}
