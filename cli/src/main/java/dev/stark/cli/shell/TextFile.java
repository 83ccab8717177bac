package dev.stark.cli.shell;

import dev.stark.domain.input.TextDecoding;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads text as editors save it: UTF-8, or UTF-16 where a byte-order mark says so. Anything else is refused. */
public final class TextFile {
    private TextFile() {}

    public static String read(Path file, int maxBytes) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return read(in, file.toString(), maxBytes);
        }
    }

    /** @param path - is standard input */
    public static String read(String path, Terminal terminal, int maxBytes) throws IOException {
        if (!path.equals("-") && Files.isDirectory(Path.of(path))) {
            throw CliFailure.invalid(path + " is a directory");
        }
        return path.equals("-") ? read(terminal.in(), nameOf(path), maxBytes) : read(Path.of(path), maxBytes);
    }

    public static String nameOf(String path) {
        return path.equals("-") ? "standard input" : path;
    }

    public static String read(InputStream in, String name, int maxBytes) throws IOException {
        byte[] bytes = in.readNBytes(maxBytes + 1);
        if (bytes.length > maxBytes) {
            throw CliFailure.invalid(name + " may have at most " + maxBytes + " bytes");
        }
        return TextDecoding.decode(bytes)
                .orElseThrow(() -> CliFailure.invalid(name + ", line " + TextDecoding.firstUnreadableLine(bytes)
                        + ": this is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8"));
    }
}
