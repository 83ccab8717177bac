package dev.stark.server.broker;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.metadata.bootstrap.BootstrapDirectory;
import org.apache.kafka.metadata.properties.MetaProperties;
import org.apache.kafka.metadata.properties.PropertiesUtils;

/**
 * Formats the embedded broker's directory so that a power cut at any moment leaves it usable. Kafka's formatter does not
 * sync {@code bootstrap.checkpoint}, and the broker reads that file at every start. So the formatter works in a directory
 * beside the real one, and its two files are copied over with a sync each.
 */
public final class BrokerFormat {
    private static final String IDENTITY = "meta.properties";

    /** The features of a new Kafka cluster. Once the metadata log has them it is only parsed, so it can be made anew. */
    private static final String BOOTSTRAP = "bootstrap.checkpoint";

    private BrokerFormat() {}

    /** Writes whichever of the two files is missing or cut short, and touches no other. */
    public static void ensure(Path directory) throws IOException {
        Path scratch = directory.resolveSibling(directory.getFileName() + ".formatting");
        PrivateFiles.deleteTree(scratch);
        PrivateFiles.createDirectories(directory);
        boolean hasLogs = PrivateFiles.list(directory).stream()
                .anyMatch(entry -> Files.isDirectory(entry) && !entry.endsWith("lost+found"));
        if (hasLogs && !hasIdentity(directory)) {
            throw new StartupException(directory.resolve(IDENTITY)
                    + " is missing or damaged, and the directory holds data, so it is not formatted again."
                    + " Put back a copy of that file, or restore a backup into another --data-dir");
        }
        if (hasLogs && hasBootstrap(directory)) {
            return;
        }
        EmbeddedBroker.format(scratch, 1, Uuid.randomUuid().toString());
        PrivateFiles.write(directory.resolve(BOOTSTRAP), Files.readAllBytes(scratch.resolve(BOOTSTRAP)));
        if (!hasLogs) {
            PrivateFiles.write(directory.resolve(IDENTITY), Files.readAllBytes(scratch.resolve(IDENTITY)));
        }
        PrivateFiles.deleteTree(scratch);
        PrivateFiles.sync(directory.resolve(".."));
    }

    private static boolean hasIdentity(Path directory) throws IOException {
        Path file = directory.resolve(IDENTITY);
        try {
            return Files.exists(file)
                    && new MetaProperties.Builder(PropertiesUtils.readPropertiesFile(file.toString()))
                            .build()
                            .clusterId()
                            .isPresent();
        } catch (RuntimeException e) {
            return false;
        }
    }

    private static boolean hasBootstrap(Path directory) {
        try {
            new BootstrapDirectory(directory.toString()).read().metadataVersion();
            return Files.exists(directory.resolve(BOOTSTRAP));
        } catch (Exception e) {
            return false;
        }
    }
}
