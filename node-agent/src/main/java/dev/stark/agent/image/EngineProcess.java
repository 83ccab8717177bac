package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.InteractiveProcess;
import dev.stark.protocol.TerminalSize;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A process that Podman runs, as Java's own. A thread starts it and relays its output, so making one does not block. */
final class EngineProcess extends InteractiveProcess {
    /** As a shell reports a program that it could not start. */
    static final int NOT_STARTED = 126;

    private static final int BUFFER_BYTES = 64 * 1024;
    private static final int STANDARD_ERROR = 2;

    /** Runs the process to its end, and returns its exit code. */
    interface Life {
        int run(EngineProcess process) throws IOException, InterruptedException;
    }

    interface Resizer {
        void resize(TerminalSize size) throws IOException;
    }

    private record Attachment(EngineSocket.Connection input, Resizer resizer) {}

    private final PipedOutputStream toOut = new PipedOutputStream();
    private final PipedOutputStream toErr = new PipedOutputStream();
    private final InputStream out = new PipedInputStream(toOut, BUFFER_BYTES);
    private final InputStream err = new PipedInputStream(toErr, BUFFER_BYTES);
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private final CompletableFuture<Boolean> killed = new CompletableFuture<>();
    private final CompletableFuture<Boolean> hungUp = new CompletableFuture<>();
    private final CompletableFuture<Attachment> connected = new CompletableFuture<>();
    private final OutputStream in = new Input();
    private final boolean terminal;
    private volatile @Nullable String failure;

    /** @param interaction null if it takes no input */
    EngineProcess(@Nullable Interaction interaction) throws IOException {
        this.terminal = interaction != null && interaction.getTerminal();
    }

    /** Gives it its input, and the way to resize its terminal. Input waits for this. */
    void connect(EngineSocket.Connection input, Resizer resizer) {
        connected.complete(new Attachment(input, resizer));
    }

    /** Completes when its caller has gone. */
    CompletableFuture<?> hungUp() {
        return hungUp;
    }

    @Override
    public void resize(TerminalSize size) throws IOException {
        if (terminal) {
            attachment().resizer().resize(size);
        }
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // It fails only if the input has ended already.
    public void hangUp() {
        hungUp.complete(true);
        connected.thenAccept(attachment -> attachment.input().endOutput());
    }

    void start(Life life) {
        Thread thread = new Thread(() -> live(life), "stark-container");
        thread.setDaemon(true);
        thread.start();
    }

    /** Completes when it is asked to end. */
    CompletableFuture<?> killed() {
        return killed;
    }

    /** Why it did not run, or was lost. */
    Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    /** Copies Podman's frames to the two streams, until the connection ends. A frame is its stream, three zeros and a length. */
    void relay(InputStream frames) throws IOException {
        if (terminal) {
            // A terminal's output comes without frames.
            byte[] buffer = new byte[BUFFER_BYTES];
            for (int length = frames.read(buffer); length >= 0; length = frames.read(buffer)) {
                write(toOut, Arrays.copyOf(buffer, length));
            }
            return;
        }
        for (byte[] head = frames.readNBytes(8); head.length == 8; head = frames.readNBytes(8)) {
            write(
                    head[0] == STANDARD_ERROR ? toErr : toOut,
                    frames.readNBytes(ByteBuffer.wrap(head).getInt(4)));
        }
    }

    void complain(String message) {
        write(toErr, (message + "\n").getBytes(UTF_8));
    }

    @Override
    public OutputStream getOutputStream() {
        return in;
    }

    @Override
    public InputStream getInputStream() {
        return out;
    }

    @Override
    public InputStream getErrorStream() {
        return err;
    }

    @Override
    public int waitFor() throws InterruptedException {
        try {
            return exit.get();
        } catch (ExecutionException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public int exitValue() {
        if (isAlive()) {
            throw new IllegalThreadStateException();
        }
        return exit.join();
    }

    @Override
    public boolean isAlive() {
        return !exit.isDone();
    }

    @Override
    public CompletableFuture<Process> onExit() {
        return exit.thenApply(code -> this);
    }

    @Override
    public void destroy() {
        killed.complete(true);
    }

    private void live(Life life) {
        int code = NOT_STARTED;
        try (toOut;
                toErr) {
            code = life.run(this);
        } catch (IOException e) {
            failure = PrivateFiles.reason(e);
        } catch (InterruptedException e) {
            failure = "its agent is stopping";
        } finally {
            connected.cancel(false);
            exit.complete(code);
        }
    }

    private static void write(OutputStream stream, byte[] bytes) {
        try {
            stream.write(bytes);
            stream.flush();
        } catch (IOException e) {
            // Its reader has gone, which must not end the process.
        }
    }

    private Attachment attachment() throws IOException {
        try {
            return connected.join();
        } catch (CancellationException e) {
            throw new IOException("the process has ended", e);
        }
    }

    private final class Input extends OutputStream {
        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            attachment().input().write(ByteBuffer.wrap(bytes, offset, length));
        }

        @Override
        public void close() throws IOException {
            if (terminal) {
                write(CTRL_D);
            } else {
                attachment().input().endOutput();
            }
        }
    }
}
