package dev.stark.cli.shell;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Writes a file that appears under its name only once it is whole, with mode 0600. */
public final class AtomicFile {
    /** Fills the file, and returns what the caller wants to know of it. */
    public interface Content<T> {
        T writeTo(OutputStream out) throws IOException, InterruptedException;
    }

    private AtomicFile() {}

    /** @param file "-" for standard output */
    public static <T> T writeOrPipe(String file, Terminal terminal, Content<T> content)
            throws IOException, InterruptedException {
        return file.equals("-") ? content.writeTo(terminal.binaryOut()) : write(Path.of(file), content);
    }

    public static <T> T write(Path file, Content<T> content) throws IOException, InterruptedException {
        Path directory = file.toAbsolutePath().getParent();
        if (directory == null || !Files.isDirectory(directory) || (Files.exists(file) && !Files.isRegularFile(file))) {
            throw CliFailure.invalid(file + " must name a file in a directory that exists");
        }
        Path partial = Files.createTempFile(directory, ".stark-", ".partial");
        partial.toFile().deleteOnExit();
        try {
            T result;
            try (FileOutputStream out = new FileOutputStream(partial.toFile())) {
                result = content.writeTo(out);
                out.getFD().sync();
            }
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
            return result;
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
