package dev.stark.server.storage;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.protocol.Json;
import dev.stark.protocol.audit.Checkpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's own checkpoint, in the form that {@code audit verify} writes. */
public final class CheckpointFile implements SavedCheckpoint {
    private static final Logger LOG = LoggerFactory.getLogger(CheckpointFile.class);

    private static final String DIRECTORY = "checkpoints";

    private final Path directory;
    private final Path file;
    private final UUID clusterId;

    /** A restore or a recovery goes back on purpose, so each epoch has a file of its own. */
    public CheckpointFile(DataDirectory data, UUID clusterId, long epoch) {
        this.directory = data.resolve(DIRECTORY);
        this.file = directory.resolve(clusterId + "-" + epoch + ".json");
        this.clusterId = clusterId;
    }

    /** The latest that this server has run in, or 0. */
    public static long lastEpoch(DataDirectory data, UUID clusterId) throws IOException {
        Pattern name = Pattern.compile(clusterId + "-([0-9]{1,18})\\.json");
        return (Files.isDirectory(data.resolve(DIRECTORY))
                        ? PrivateFiles.list(data.resolve(DIRECTORY))
                        : List.<Path>of())
                .stream()
                        .map(file -> name.matcher(String.valueOf(file.getFileName())))
                        .filter(Matcher::matches)
                        .mapToLong(parts -> Long.parseLong(parts.group(1)))
                        .max()
                        .orElse(0);
    }

    @Override
    public Map<String, Checkpoint.Head> read() {
        if (!Files.exists(file)) {
            return Map.of();
        }
        try {
            Optional<Checkpoint> saved =
                    Json.parse(Files.readAllBytes(file), Checkpoint.class).filter(Checkpoint::isWhole);
            if (saved.isEmpty()) {
                LOG.warn("{} is damaged, so it cannot show whether the log was cut; it will be written again", file);
            }
            return saved.map(Checkpoint::streams).orElse(Map.of());
        } catch (IOException e) {
            throw new StartupException(file + " cannot be read: " + PrivateFiles.reason(e), e);
        }
    }

    @Override
    public boolean save(Map<String, Checkpoint.Head> heads) {
        try {
            PrivateFiles.createDirectories(directory);
            PrivateFiles.write(file, Json.bytes(new Checkpoint(clusterId, heads)));
            return true;
        } catch (IOException e) {
            LOG.warn("Could not write {}: {}", file, PrivateFiles.reason(e));
            return false;
        }
    }
}
