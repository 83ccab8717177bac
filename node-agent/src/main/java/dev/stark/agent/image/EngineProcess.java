package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A process that Podman runs, as Java's own. A thread starts it and relays its output, so making one does not block. */
final class EngineProcess extends Process {
    /** As a shell reports a program that it could not start. */
    static final int NOT_STARTED = 126;

    private static final int BUFFER_BYTES = 64 * 1024;
    private static final int STANDARD_ERROR = 2;

    /** Runs the process to its end, and returns its exit code. */
    interface Life {
        int run(EngineProcess process) throws IOException, InterruptedException;
    }

    private final PipedOutputStream toOut = new PipedOutputStream();
    private final PipedOutputStream toErr = new PipedOutputStream();
    private final InputStream out = new PipedInputStream(toOut, BUFFER_BYTES);
    private final InputStream err = new PipedInputStream(toErr, BUFFER_BYTES);
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private final CompletableFuture<Boolean> killed = new CompletableFuture<>();
    private volatile @Nullable String failure;

    EngineProcess() throws IOException {}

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
        return OutputStream.nullOutputStream();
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
}
