package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.ProcessId;
import dev.stark.agent.process.ProcessTree;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file for each process that has a volume, so that the next agent knows what a killed one may have left running. The
 * files are not synced: after a power cut no process is left.
 */
public final class VolumeWriters {
    record Writer(UUID podId, List<String> volumes, ProcessId root, boolean sandboxed) {
        ProcessTree tree() {
            return new ProcessTree(podId, root, sandboxed);
        }
    }

    private static final Logger LOG = LoggerFactory.getLogger(VolumeWriters.class);

    private final Path directory;
    private final Map<Path, Writer> left = new ConcurrentHashMap<>();

    VolumeWriters(Path directory) throws IOException {
        this.directory = PrivateFiles.createDirectories(directory);
        for (Path file : PrivateFiles.list(directory)) {
            Optional<Writer> writer = Json.parse(Files.readAllBytes(file), Writer.class);
            if (writer.isPresent()) {
                left.put(file, writer.get());
            } else {
                Files.delete(file);
            }
        }
    }

    /** The process in this folder is no leftover. */
    void takenOver(Path folder) {
        left.remove(fileOf(folder));
    }

    /** Kills what an earlier agent left. {@code onGone} runs on the loop, each time that a pod's processes have ended. */
    void endLeftovers(EventLoop loop, Runnable onGone) {
        left.forEach((file, writer) -> loop.helpers().execute(() -> {
            try {
                writer.tree().killAndAwait();
                PrivateFiles.deleteTreeOrWarn(file);
                left.remove(file);
                loop.soon(onGone);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }));
    }

    /** Whether processes from before this agent's start are still on the volume. */
    boolean areLeftOn(String volume) {
        return left.values().stream().anyMatch(writer -> writer.volumes().contains(volume));
    }

    /** A full disk must not keep a pod from running, so a failure is only logged. */
    void add(Path folder, Writer writer) {
        try {
            Files.write(fileOf(folder), Json.bytes(writer));
        } catch (IOException e) {
            LOG.warn("Could not note the process of pod {}: {}", writer.podId(), PrivateFiles.reason(e));
        }
    }

    void remove(Path folder) {
        PrivateFiles.deleteTreeOrWarn(fileOf(folder));
    }

    /** Named as the process's folder in the runtime directory is. */
    private Path fileOf(Path folder) {
        return directory.resolve(String.valueOf(folder.getFileName()));
    }
}
