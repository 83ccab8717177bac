package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/**
 * {@code ~/.stark/position}: the CLI's last writes, so that its next command sees them on any server. The file is a
 * convenience, and a command does not fail for it.
 */
final class SavedPosition {
    private final Path file;
    private final String server;

    SavedPosition(Terminal terminal, String server) {
        this.file = terminal.starkHome().resolve("position");
        this.server = server;
    }

    /** It names namespaces, so it goes only to the servers that it came from. */
    String read() {
        try (InputStream in = Files.newInputStream(file)) {
            String[] lines = new String(in.readNBytes(16 * 1024), UTF_8).split("\n", 2);
            return lines.length == 2 && lines[0].equals(server) ? lines[1].strip() : "";
        } catch (IOException e) {
            return "";
        }
    }

    void write(String position) {
        try {
            Path draft = Files.createTempFile(
                    PrivateFiles.createDirectories(requireNonNull(file.getParent())), "position", ".next");
            Files.move(Files.writeString(draft, server + "\n" + position + "\n"), file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            // Without a home directory, the next command may read a moment behind.
        }
    }
}
