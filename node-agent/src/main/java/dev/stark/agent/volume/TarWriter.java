package dev.stark.agent.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributes;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;

/** Writes a directory as a POSIX tar, in constant memory. Links stay links; sockets, pipes and devices are left out. */
public final class TarWriter {
    static final int MAX_DEPTH = 256;
    private static final int BUFFER_BYTES = 64 * 1024;

    private interface Visitor {
        void visit(Folder parent, Path entry, String name, PosixFileAttributes attributes) throws IOException;
    }

    private TarWriter() {}

    /** Close to the length of the tar. */
    public static long estimate(Path directory) throws IOException {
        AtomicLong bytes = new AtomicLong();
        try (Folder root = new Folder(directory)) {
            walk(
                    root,
                    "",
                    1,
                    (parent, entry, name, attributes) ->
                            bytes.addAndGet(512 + (attributes.isRegularFile() ? attributes.size() : 0)));
        }
        return bytes.get();
    }

    /** Writes what the directory holds. After a failure the tar has no end mark. */
    public static void write(Path directory, OutputStream out) throws IOException {
        TarArchiveOutputStream tar = open(out);
        addEntries(directory, "", tar);
        tar.finish();
    }

    /** Writes a file, or a directory with what it holds, under this name. */
    public static void writeAs(Path source, String name, OutputStream out) throws IOException {
        TarArchiveOutputStream tar = open(out);
        PosixFileAttributes attributes = Files.readAttributes(source, PosixFileAttributes.class);
        if (!attributes.isDirectory()) {
            try (SeekableByteChannel file = Files.newByteChannel(source)) {
                addFile(header(name, TarConstants.LF_NORMAL, attributes), file, ByteBuffer.allocate(BUFFER_BYTES), tar);
            }
        } else if (name.equals(".")) {
            addEntries(source, "", tar);
        } else {
            addDirectory(name, attributes, tar);
            addEntries(source, name + "/", tar);
        }
        tar.finish();
    }

    private static TarArchiveOutputStream open(OutputStream out) {
        TarArchiveOutputStream tar = new TarArchiveOutputStream(out, UTF_8.name());
        tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
        tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_POSIX);
        tar.setAddPaxHeadersForNonAsciiNames(true);
        return tar;
    }

    private static void addEntries(Path directory, String prefix, TarArchiveOutputStream tar) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
        try (Folder root = new Folder(directory)) {
            walk(root, prefix, 1, (parent, entry, name, attributes) -> {
                if (attributes.isRegularFile()) {
                    try (SeekableByteChannel file = parent.read(entry)) {
                        addFile(header(name, TarConstants.LF_NORMAL, attributes), file, buffer, tar);
                    }
                } else if (attributes.isDirectory()) {
                    addDirectory(name, attributes, tar);
                } else if (attributes.isSymbolicLink()) {
                    TarArchiveEntry link = header(name, TarConstants.LF_SYMLINK, attributes);
                    link.setLinkName(text(Files.readSymbolicLink(entry), name));
                    tar.putArchiveEntry(link);
                    tar.closeArchiveEntry();
                }
            });
        }
    }

    private static void addDirectory(String name, PosixFileAttributes attributes, TarArchiveOutputStream tar)
            throws IOException {
        tar.putArchiveEntry(header(name + "/", TarConstants.LF_DIR, attributes));
        tar.closeArchiveEntry();
    }

    private static void walk(Folder folder, String prefix, int depth, Visitor visitor) throws IOException {
        if (depth > MAX_DEPTH) {
            throw new TaskException(409, "the directories nest more than " + MAX_DEPTH + " deep");
        }
        for (Path entry : folder.entries()) {
            String name = prefix + text(entry.getFileName(), prefix);
            try {
                PosixFileAttributes attributes = folder.attributes(entry);
                visitor.visit(folder, entry, name, attributes);
                if (attributes.isDirectory()) {
                    try (Folder inner = folder.enter(entry)) {
                        walk(inner, name + "/", depth + 1, visitor);
                    }
                }
            } catch (NoSuchFileException e) {
                // A pod removed it after it was listed. The tar is then as of a moment later.
            }
        }
    }

    /** A file that grows is taken up to the length that it had when it was opened. */
    private static void addFile(
            TarArchiveEntry header, SeekableByteChannel file, ByteBuffer buffer, TarArchiveOutputStream tar)
            throws IOException {
        header.setSize(file.size());
        tar.putArchiveEntry(header);
        for (long left = header.getSize(); left > 0; left -= buffer.position()) {
            if (file.read(buffer.clear().limit((int) Math.min(left, buffer.capacity()))) < 0) {
                throw new TaskException(409, header.getName() + " shrank while it was read; try again");
            }
            tar.write(buffer.array(), buffer.arrayOffset(), buffer.position());
        }
        tar.closeArchiveEntry();
    }

    private static TarArchiveEntry header(String name, byte kind, PosixFileAttributes attributes) {
        TarArchiveEntry header = new TarArchiveEntry(name, kind);
        header.setMode(FileModes.bitsOf(attributes.permissions()));
        header.setLastModifiedTime(
                FileTime.from(attributes.lastModifiedTime().toInstant().truncatedTo(ChronoUnit.SECONDS)));
        return header;
    }

    private static String text(Path name, String near) throws TaskException {
        if (name.toString().indexOf('\uFFFD') >= 0) {
            throw new TaskException(409, "a name in /" + near + " is not UTF-8, and would be altered in the tar");
        }
        return name.toString();
    }
}
