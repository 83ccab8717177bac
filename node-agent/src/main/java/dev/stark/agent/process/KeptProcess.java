package dev.stark.agent.process;

import dev.stark.agent.disk.PrivateFiles;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * A pod's process that can outlive its agent. Its parent is a shell, which notes its exit code in the pod's folder, and holds
 * both ends of its output pipes. So it gets no SIGPIPE when the agent ends, and the next reader opens the pipes through /proc.
 */
public final class KeptProcess extends Process {
    private static final Duration EXIT_POLL = Duration.ofMillis(200);
    private static final Duration START_PATIENCE = Duration.ofSeconds(30);

    /** What SIGKILL gives, which is all that can end the shell without a note. */
    private static final int LOST = 137;

    private static final String KEEPER = """
            trap : HUP INT TERM
            exec 5</proc/self/fd/1 6</proc/self/fd/2 7<&0 </dev/null
            "$@" <&7 5<&- 6<&- 7<&- &
            exec 7<&- 2>/dev/null
            echo $! >"$0/child"
            while wait $!; code=$?; kill -0 $!; do :; done
            echo $code >"$0/exit"
            exit $code
            """;

    private final long pid;
    private final Optional<ProcessHandle> handle;
    private final OutputStream in;
    private final InputStream out;
    private final InputStream err;
    private final CompletableFuture<Integer> exit;

    private KeptProcess(
            long pid,
            Optional<ProcessHandle> handle,
            OutputStream in,
            InputStream out,
            InputStream err,
            CompletableFuture<Integer> exit) {
        this.pid = pid;
        this.handle = handle;
        this.in = in;
        this.out = out;
        this.err = err;
        this.exit = exit;
    }

    /** @param builder one of {@link CleanStart}, which undoes what a shell does to the signals of a background job */
    static Process start(ProcessBuilder builder, Path folder) throws IOException {
        Path notes = PrivateFiles.createDirectories(notesIn(folder));
        builder.command()
                .addAll(
                        0,
                        Programs.detached(List.of("/bin/sh", "-c", KEEPER, notes.toString()))
                                .command());
        Process shell = builder.start();
        RuntimeDirectory.recordProcess(notes, shell.pid());
        Instant giveUp = Instant.now().plus(START_PATIENCE);
        while (numberIn(notes.resolve("child")).isEmpty()
                && shell.isAlive()
                && Instant.now().isBefore(giveUp)) {
            LockSupport.parkNanos(Duration.ofMillis(1).toNanos());
        }
        long pid = numberIn(notes.resolve("child"))
                .orElseThrow(() -> new IOException("the shell that keeps it did not start"));
        return new KeptProcess(
                pid,
                ProcessHandle.of(pid),
                shell.getOutputStream(),
                shell.getInputStream(),
                shell.getErrorStream(),
                shell.onExit().thenApply(Process::exitValue));
    }

    /** The process that an earlier agent started in the folder, whether it still runs or has ended since. */
    public static Optional<Process> find(Path folder) {
        Path notes = notesIn(folder);
        return RuntimeDirectory.recordedProcess(notes)
                .flatMap(shell -> RuntimeDirectory.recordedProcess(folder).map(child -> {
                    CompletableFuture<Integer> exit = new CompletableFuture<>();
                    awaitExit(shell, notes, exit);
                    // A number that has passed to another process must not be signalled.
                    return new KeptProcess(
                            child.runs() ? child.pid() : Integer.MAX_VALUE,
                            ProcessHandle.of(child.pid()).filter(any -> child.runs()),
                            OutputStream.nullOutputStream(),
                            output(shell, notes, 5),
                            output(shell, notes, 6),
                            exit);
                }));
    }

    @Override
    public long pid() {
        return pid;
    }

    @Override
    public Stream<ProcessHandle> children() {
        return handle.stream().flatMap(ProcessHandle::children);
    }

    @Override
    public Stream<ProcessHandle> descendants() {
        return handle.stream().flatMap(ProcessHandle::descendants);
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
    public int waitFor() {
        return exit.join();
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
        handle.ifPresent(ProcessHandle::destroy);
    }

    /** Unlike {@link Process#toHandle}, it copes with a kept process that has ended. */
    static Optional<ProcessHandle> handleOf(Process process) {
        return process instanceof KeptProcess kept ? kept.handle : Optional.of(process.toHandle());
    }

    private static Path notesIn(Path folder) {
        return folder.resolve("keeper");
    }

    /** Only a parent can wait for a process. */
    private static void awaitExit(ProcessId shell, Path notes, CompletableFuture<Integer> exit) {
        if (shell.runs()) {
            CompletableFuture.delayedExecutor(EXIT_POLL.toMillis(), TimeUnit.MILLISECONDS, Runnable::run)
                    .execute(() -> awaitExit(shell, notes, exit));
        } else {
            exit.complete(numberIn(notes.resolve("exit")).map(Long::intValue).orElse(LOST));
        }
    }

    /** What the janitor read while there was no agent, and then the pipe. */
    private static InputStream output(ProcessId shell, Path notes, int descriptor) {
        List<InputStream> parts = new ArrayList<>();
        Path missed = notes.resolve("missed-" + descriptor);
        try {
            if (Files.exists(missed)) {
                parts.add(new ByteArrayInputStream(Files.readAllBytes(missed)));
                Files.delete(missed);
            }
            if (shell.runs()) {
                parts.add(new FileInputStream("/proc/" + shell.pid() + "/fd/" + descriptor));
            }
        } catch (IOException e) {
            // The shell has just ended.
        }
        return new SequenceInputStream(Collections.enumeration(parts));
    }

    private static Optional<Long> numberIn(Path file) {
        try {
            return Optional.of(Files.readString(file))
                    .filter(text -> text.matches("[0-9]+\n"))
                    .map(text -> Long.valueOf(text.strip()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
