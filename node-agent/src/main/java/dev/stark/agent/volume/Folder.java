package dev.stark.agent.volume;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Set;

/**
 * An open directory whose entries are reached without following a link. Where the JDK offers it, as on Linux, each step
 * starts from the open directory itself, so a pod that swaps a directory for a link during a walk gains nothing.
 */
final class Folder implements Closeable {
    private static final LinkOption NOFOLLOW = LinkOption.NOFOLLOW_LINKS;

    private final DirectoryStream<Path> stream;

    @SuppressWarnings("StreamResourceLeak") // Closed with this folder.
    Folder(Path directory) throws IOException {
        this(Files.newDirectoryStream(directory));
    }

    private Folder(DirectoryStream<Path> stream) {
        this.stream = stream;
    }

    /** Can be gone through once. */
    Iterable<Path> entries() {
        return stream;
    }

    PosixFileAttributes attributes(Path entry) throws IOException {
        return stream instanceof SecureDirectoryStream<Path> secure
                ? secure.getFileAttributeView(entry.getFileName(), PosixFileAttributeView.class, NOFOLLOW)
                        .readAttributes()
                : Files.readAttributes(entry, PosixFileAttributes.class, NOFOLLOW);
    }

    Folder enter(Path entry) throws IOException {
        return stream instanceof SecureDirectoryStream<Path> secure
                ? new Folder(secure.newDirectoryStream(entry.getFileName(), NOFOLLOW))
                : new Folder(entry);
    }

    SeekableByteChannel read(Path entry) throws IOException {
        Set<OpenOption> options = Set.of(StandardOpenOption.READ, NOFOLLOW);
        return stream instanceof SecureDirectoryStream<Path> secure
                ? secure.newByteChannel(entry.getFileName(), options)
                : Files.newByteChannel(entry, options);
    }

    @Override
    public void close() throws IOException {
        stream.close();
    }
}
