package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.network.HostNames;
import dev.stark.agent.network.HostResolver;
import dev.stark.schemas.external.ExternalTarget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pod's {@code /etc/hosts}: its namespace's external services, then the node's own entries. It changes by a rename. */
final class HostsFile {
    private static final Path NODES_OWN = Path.of("/etc/hosts");

    private final Path directory;
    private final String namespace;
    private final HostResolver resolver;
    private @Nullable String written;

    HostsFile(Path directory, String namespace, HostResolver resolver) throws IOException {
        this.directory = PrivateFiles.createDirectories(directory);
        this.namespace = namespace;
        this.resolver = resolver;
    }

    Path directory() {
        return directory;
    }

    void write(List<ExternalTarget> targets) throws IOException {
        StringBuilder lines = new StringBuilder();
        for (ExternalTarget target : targets) {
            String host = target.getHost();
            for (String address : host == null ? target.getAddresses() : resolver.addressesOf(host)) {
                lines.append(HostNames.line(address, target.getName(), namespace));
            }
        }
        String text = lines + (Files.isReadable(NODES_OWN) ? Files.readString(NODES_OWN, ISO_8859_1) : "");
        if (!text.equals(written)) {
            Files.move(
                    Files.setAttribute(
                            Files.writeString(directory.resolve("next"), text, ISO_8859_1), "unix:mode", 0644),
                    directory.resolve("hosts"),
                    StandardCopyOption.ATOMIC_MOVE);
            written = text;
        }
    }
}
