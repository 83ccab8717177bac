package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.domain.input.MountPath;
import dev.stark.domain.secret.SecretValues;
import dev.stark.events.crypto.OpenedPayload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.IntConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One process of a pod, with the files that it was started on. They go when it ends. */
final class Attempt {
    private static final Logger LOG = LoggerFactory.getLogger(Attempt.class);

    private final Launcher launcher;
    private final Loop loop;
    private final Path folder;
    private final Map<String, SecretFiles> mounts;
    private final Process process;
    private final Instant startedAt = Instant.now();
    private boolean stopping;
    private boolean ended;

    private Attempt(Launcher launcher, Loop loop, Path folder, Map<String, SecretFiles> mounts, Process process) {
        this.launcher = launcher;
        this.loop = loop;
        this.folder = folder;
        this.mounts = mounts;
        this.process = process;
    }

    /** @param onExit is given the exit code, on the loop, once nothing of the attempt is left */
    @SuppressWarnings("FutureReturnValueIgnored") // Handing a task to the loop cannot fail.
    static Attempt start(
            UUID podId,
            String namespace,
            OpenedPayload payload,
            Machine machine,
            Loop loop,
            LogBuffer logs,
            IntConsumer onExit)
            throws IOException {
        Path folder = machine.runtimeDirectory().resolve(podId.toString());
        Process process = null;
        try {
            Path root = PrivateFiles.createDirectories(folder.resolve("root"));
            Map<String, SecretFiles> mounts = new TreeMap<>();
            List<Launch.Mount> binds = new ArrayList<>();
            for (Map.Entry<String, SecretValues> mount : payload.mounts().entrySet()) {
                SecretFiles files = new SecretFiles(root.resolve(mount.getKey().substring(1)));
                files.write(mount.getValue());
                mounts.put(mount.getKey(), files);
                binds.add(new Launch.Mount(files.directory(), MountPath.of(mount.getKey())));
            }
            Map<String, String> plain =
                    Map.of("PATH", Programs.PATH, "STARK_POD_ID", podId.toString(), "STARK_POD_NAMESPACE", namespace);
            process = machine.launcher().start(new Launch(payload.command(), plain, payload.env(), root, binds));
            RuntimeDirectory.recordProcess(folder, process.pid());
            Attempt attempt = new Attempt(machine.launcher(), loop, folder, mounts, process);
            capture(process.getInputStream(), "info", logs);
            capture(process.getErrorStream(), "error", logs);
            process.onExit().thenRun(() -> loop.soon(() -> onExit.accept(attempt.cleanUp())));
            return attempt;
        } catch (IOException e) {
            Optional.ofNullable(process).ifPresent(machine.launcher()::kill);
            PrivateFiles.deleteTree(folder);
            throw e;
        }
    }

    void replaceFiles(String mountPath, SecretValues content) throws IOException {
        SecretFiles files = requireNonNull(mounts.get(mountPath));
        long generation = files.write(content);
        loop.after(SecretFiles.OLD_GENERATION_KEPT, () -> {
            try {
                if (!ended) {
                    files.removeBefore(generation);
                }
            } catch (IOException e) {
                LOG.warn("Could not remove old secret files: {}", PrivateFiles.reason(e));
            }
        });
    }

    /** SIGTERM, and SIGKILL for the whole tree once the grace has run out. A second call can only shorten the grace. */
    void stop(Duration grace) {
        boolean asked = !grace.isZero()
                && (stopping
                        || launcher.mainOf(process).map(ProcessHandle::destroy).orElse(false));
        stopping = true;
        loop.after(asked ? grace : Duration.ZERO, () -> {
            if (!ended) {
                launcher.kill(process);
            }
        });
    }

    boolean isStopping() {
        return stopping;
    }

    Duration age() {
        return Duration.between(startedAt, Instant.now());
    }

    private int cleanUp() {
        ended = true;
        launcher.kill(process);
        try {
            PrivateFiles.deleteTree(folder);
        } catch (IOException e) {
            LOG.error("Could not remove a pod's secret files: {}", PrivateFiles.reason(e));
        }
        return process.exitValue();
    }

    private static void capture(InputStream stream, String level, LogBuffer logs) {
        Thread reader = new Thread(null, () -> logs.fillFrom(stream, level), "stark-pod-output", 128 * 1024);
        reader.setDaemon(true);
        reader.start();
    }
}
