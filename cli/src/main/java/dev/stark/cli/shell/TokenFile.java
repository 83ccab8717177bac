package dev.stark.cli.shell;

import java.io.IOException;
import java.nio.file.Path;

/** A token kept in a file, or piped in. */
public final class TokenFile {
    private static final int MAX_BYTES = 8192;

    private TokenFile() {}

    public static String read(String path, Terminal terminal) throws IOException {
        return (path.equals("-")
                        ? TextFile.read(terminal.in(), "standard input", MAX_BYTES)
                        : TextFile.read(Path.of(path), MAX_BYTES))
                .strip();
    }
}
