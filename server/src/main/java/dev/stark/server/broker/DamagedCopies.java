package dev.stark.server.broker;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.AtomicFile;
import dev.stark.server.salvage.BrokerFiles;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;

/** {@code damaged/}: copies of damaged segments, and what a recovery set aside. Nothing here is ever deleted by the server. */
public final class DamagedCopies {
    private final Path directory;

    public DamagedCopies(DataDirectory data) {
        this.directory = data.resolve("damaged");
    }

    /** The same damage is copied once, however often the server starts on it. */
    Path keep(BrokerFiles.Damage damage) throws IOException {
        Path segment = damage.segment();
        Path copy = DataDirectory.createDurably(directory)
                .resolve("%s-%s-damaged-at-%d+%d"
                        .formatted(
                                requireNonNull(segment.getParent()).getFileName(),
                                segment.getFileName(),
                                damage.position(),
                                damage.bytes()));
        if (!Files.exists(copy)) {
            try {
                AtomicFile.write(copy, out -> Files.copy(segment, out));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new java.io.InterruptedIOException();
            }
            PrivateFiles.sync(directory);
        }
        return copy;
    }

    public Path newForRecovery() throws IOException {
        Path own = Files.createTempDirectory(
                DataDirectory.createDurably(directory), "recovery-" + LocalDate.now(ZoneOffset.UTC) + "-");
        PrivateFiles.sync(directory);
        return own;
    }

    /** Names the copies that hold keys, as a value that is destroyed meanwhile can still be opened with them. */
    public Optional<String> problem() {
        try {
            List<String> withKeys = Files.isDirectory(directory)
                    ? PrivateFiles.list(directory).stream()
                            .filter(copy -> !String.valueOf(copy.getFileName()).contains(".events-"))
                            .map(Path::toString)
                            .toList()
                    : List.of();
            return withKeys.isEmpty()
                    ? Optional.empty()
                    : Optional.of(
                            "copies of data keys are kept, which outlive forgetAfter; delete them once all is well: "
                                    + String.join(", ", withKeys));
        } catch (IOException e) {
            return Optional.of(directory + " cannot be listed: " + PrivateFiles.reason(e));
        }
    }
}
