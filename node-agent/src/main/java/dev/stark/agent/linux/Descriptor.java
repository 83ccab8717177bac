package dev.stark.agent.linux;

import com.sun.jna.Platform;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;

/** A file that stays the same one, whatever a pod renames or links meanwhile. A check made on it still holds when it is used. */
public final class Descriptor implements Closeable {
    private static final int O_PATH = 0x200000;
    private static final int O_NOFOLLOW = Platform.isARM() || Platform.isPPC() ? 0x8000 : 0x20000;

    private final int number;

    private Descriptor(int number) {
        this.number = number;
    }

    /** Follows links. */
    public static Descriptor of(Path file) throws IOException {
        return new Descriptor(Libc.call("open " + file, () -> Libc.open(file.toString(), O_PATH)));
    }

    /** The entry itself, even if it is a link. */
    public Descriptor entry(String name) throws IOException {
        return new Descriptor(
                Libc.call("open " + name, () -> Libc.open(path().resolve(name).toString(), O_PATH | O_NOFOLLOW)));
    }

    /** A name for this very file, for as long as it is open. */
    public Path path() {
        return Path.of("/proc/self/fd/" + number);
    }

    /** Where it is now. */
    public Path realPath() throws IOException {
        return Files.readSymbolicLink(path());
    }

    public BasicFileAttributes attributes() throws IOException {
        return Files.readAttributes(path(), BasicFileAttributes.class);
    }

    @Override
    public void close() {
        Libc.close(number);
    }
}
