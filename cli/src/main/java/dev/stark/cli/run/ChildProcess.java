package dev.stark.cli.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.pod.SecretFiles;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.cli.shell.Terminal;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.external.ExternalServices;
import dev.stark.domain.secret.SecretValues;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The user's command, on this terminal, with its variables and its files. Closing ends it and removes them. */
final class ChildProcess implements AutoCloseable {
    private static final Duration GRACE = Duration.ofSeconds(10);
    private static final int CANNOT_START = 127;

    /** The command is given some secrets, and not the means to get the others. */
    private static final Pattern WITHHELD = Pattern.compile("STARK_(TOKEN|MASTER_KEY.*)");

    private final List<String> command;
    private final Terminal terminal;
    private final RuntimeDirectory runtime = new RuntimeDirectory();
    private final Path folder = PrivateFiles.createDirectories(runtime.path().resolve("run"));
    private final Path root = PrivateFiles.createDirectories(folder.resolve("root"));
    private final Map<String, SecretFiles> mounts = new HashMap<>();
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private Map<String, String> variables = Map.of();
    private volatile @Nullable Process process;
    private volatile boolean restarting;

    ChildProcess(List<String> command, Terminal terminal) throws IOException {
        this.command = command;
        this.terminal = terminal;
    }

    /** Completes when the command has ended, other than for a restart. */
    CompletableFuture<Integer> exit() {
        return exit;
    }

    /** Starts it, restarts it, or changes its files in place. Returns whether it now has all of the payload. */
    boolean give(OpenedPayload payload, boolean restart) throws IOException, InterruptedException {
        Map<String, String> next = payload.secrets().env().keys().stream()
                .collect(Collectors.toMap(
                        name -> name,
                        name -> new String(payload.secrets().env().get(name).reveal(), UTF_8)));
        if (process != null && !restart) {
            write(payload);
            return next.equals(variables);
        }
        if (process == null) {
            Signals.passOn(this::signal);
        } else {
            terminal.note("stark: restarting, as a secret changed");
            restarting = true;
            int code = stop();
            if (!restarting) {
                return !exit.complete(code);
            }
        }
        write(payload);
        variables = next;
        return start(ExternalServices.variables(payload.externals()));
    }

    /** SIGTERM, then SIGKILL. What it started and left running would keep the old values and its ports, and gets the same. */
    int stop() throws InterruptedException {
        Process running = process;
        if (running == null) {
            return 1;
        }
        List<ProcessHandle> tree = running.descendants().toList();
        running.destroy();
        Instant end = Instant.now().plus(GRACE);
        if (!running.waitFor(GRACE.toMillis(), TimeUnit.MILLISECONDS)) {
            running.destroyForcibly();
        }
        tree.forEach(ProcessHandle::destroy);
        while (tree.stream().anyMatch(ChildProcess::runs) && Instant.now().isBefore(end)) {
            Thread.sleep(20);
        }
        tree.forEach(ProcessHandle::destroyForcibly);
        return running.waitFor();
    }

    @Override
    public void close() throws IOException, InterruptedException {
        stop();
        PrivateFiles.deleteTree(folder);
        runtime.close();
    }

    /** A zombie is alive to Java, but has no command. */
    private static boolean runs(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }

    private void write(OpenedPayload payload) throws IOException {
        if (mounts.isEmpty() && !payload.secrets().mounts().isEmpty() && !runtime.isInMemory()) {
            terminal.note("stark: this machine has no tmpfs, so the secret files are on disk while the command runs");
        }
        for (Map.Entry<String, SecretValues> mount : payload.secrets().mounts().entrySet()) {
            SecretFiles files = mounts.computeIfAbsent(mount.getKey(), path -> new SecretFiles(Path.of(root + path)));
            files.removeBefore(files.write(mount.getValue(), payload.secrets().modesAt(mount.getKey())) - 1);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Noting the exit cannot fail.
    private boolean start(Map<String, String> externals) {
        ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
        Map<String, String> env = builder.environment();
        env.keySet().removeIf(WITHHELD.asMatchPredicate());
        // The launcher set LC_ALL for Java's sake.
        Optional.ofNullable(System.getProperty("stark.locale"))
                .ifPresent(locale -> env.compute("LC_ALL", (name, ours) -> locale.isEmpty() ? null : locale));
        externals.forEach(env::putIfAbsent);
        env.putAll(variables);
        env.put("STARK_POD_ROOT", root.toString());
        try {
            Process started = builder.start();
            process = started;
            restarting = false;
            RuntimeDirectory.recordProcess(folder, started.pid());
            started.onExit().thenRun(() -> {
                if (started.equals(process) && !restarting) {
                    exit.complete(started.exitValue());
                }
            });
            return true;
        } catch (IOException e) {
            terminal.note("stark: \"" + command.get(0) + "\" is not found, or cannot be run");
            return !exit.complete(CANNOT_START);
        }
    }

    /** A signal during a restart calls the restart off. */
    private void signal(String name, boolean hasItAlready) {
        Process running = process;
        restarting = false;
        if (running != null && running.isAlive() && !hasItAlready) {
            Programs.signal(name, Long.toString(running.pid()));
        }
    }
}
