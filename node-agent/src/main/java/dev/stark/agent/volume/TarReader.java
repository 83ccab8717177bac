package dev.stark.agent.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.decision.Rejections;
import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.io.input.ProxyInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks a tar into a new directory. Nothing can land outside it: a name may not be absolute or hold "..", nothing is
 * overwritten, and every directory on the way must be one that this tar made, never a link.
 */
public final class TarReader {
    private static final int MAX_HEADER_BYTES = 64 * 1024;
    private static final int MAX_DIRECTORIES = 100_000;

    private final Path root;
    private final String rootName;

    /** Their modes are set last, deepest first, as a read-only one could not be filled. */
    private final NavigableMap<Path, Stamp> directories = new TreeMap<>();

    private TarReader(Path root, String rootName) {
        this.rootName = rootName;
        this.root = root;
    }

    /** @throws TaskException for a tar that is unsafe, damaged or cut short. The caller then removes the directory. */
    public static void unpack(InputStream in, Path directory) throws IOException {
        unpack(in, directory, "the volume");
    }

    /** @param name what errors call the directory */
    public static void unpack(InputStream in, Path directory, String name) throws IOException {
        TarReader reader = new TarReader(PrivateFiles.createDirectories(directory), name);
        Metered metered = new Metered(in);
        Strict tar = new Strict(metered);
        for (TarArchiveEntry entry = next(tar, metered); entry != null; entry = next(tar, metered)) {
            reader.add(entry, tar);
        }
        if (!tar.sawEnd) {
            throw new TaskException(400, "is not a whole tar: it has no end mark");
        }
        in.transferTo(OutputStream.nullOutputStream());
        for (Map.Entry<Path, Stamp> made : reader.directories.descendingMap().entrySet()) {
            PrivateFiles.sync(made.getKey());
            made.getValue().applyTo(made.getKey());
        }
        PrivateFiles.sync(directory);
    }

    private static @Nullable TarArchiveEntry next(Strict tar, Metered metered) throws IOException {
        metered.allowance = MAX_HEADER_BYTES;
        try {
            TarArchiveEntry entry = tar.getNextEntry();
            if (entry != null && !entry.isCheckSumOK()) {
                throw new IOException("a header's checksum is wrong");
            }
            return entry;
        } catch (TaskException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw new TaskException(400, "is not a tar, or is damaged; a compressed one must be unpacked first");
        } finally {
            metered.allowance = Long.MAX_VALUE;
        }
    }

    private void add(TarArchiveEntry entry, InputStream content) throws IOException {
        Path target = inside(entry.getName(), entry);
        if (target.equals(root) && entry.isDirectory()) {
            return;
        }
        makeParents(target, entry);
        Stamp stamp = new Stamp(entry.getMode(), entry.getLastModifiedTime());
        try {
            if (entry.isDirectory()) {
                makeDirectory(target, entry);
                directories.put(target, stamp);
            } else if (entry.isSymbolicLink()) {
                Files.createSymbolicLink(target, Path.of(entry.getLinkName()));
            } else if (entry.isLink()) {
                Files.createLink(target, linkedFile(entry));
            } else if (entry.isFIFO() || entry.isBlockDevice() || entry.isCharacterDevice()) {
                throw refuse(entry, "is a device or a pipe");
            } else {
                write(content, target, entry);
                stamp.applyTo(target);
            }
        } catch (FileAlreadyExistsException e) {
            throw refuse(entry, "comes twice");
        } catch (InvalidPathException e) {
            throw refuse(entry, "has a link that is no path");
        }
    }

    private static void write(InputStream content, Path target, TarArchiveEntry entry) throws IOException {
        try (FileChannel file = FileChannel.open(target, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            try {
                content.transferTo(java.nio.channels.Channels.newOutputStream(file));
            } catch (IOException e) {
                throw String.valueOf(e.getMessage()).startsWith("Truncated") ? refuse(entry, "is cut short") : e;
            }
            file.force(true);
        }
    }

    private Path linkedFile(TarArchiveEntry entry) throws TaskException {
        Path original = inside(entry.getLinkName(), entry);
        if (!isMade(original.getParent()) || !Files.isRegularFile(original, LinkOption.NOFOLLOW_LINKS)) {
            throw refuse(entry, "is a hard link to something that is not an earlier file of the tar");
        }
        return original;
    }

    private Path inside(String name, TarArchiveEntry entry) throws TaskException {
        List<String> parts = List.of(name.split("/", -1));
        if (name.startsWith("/") || parts.contains("..") || name.indexOf('\0') >= 0) {
            throw refuse(entry, "would land outside " + rootName);
        }
        if (parts.size() > TarWriter.MAX_DEPTH + 1) {
            throw refuse(entry, "nests more than " + TarWriter.MAX_DEPTH + " deep");
        }
        return root.resolve(name).normalize();
    }

    private void makeParents(Path target, TarArchiveEntry entry) throws IOException {
        Path parent = requireNonNull(target.getParent());
        if (!target.equals(root) && !isMade(parent)) {
            makeParents(parent, entry);
            makeDirectory(parent, entry);
        }
    }

    private void makeDirectory(Path directory, TarArchiveEntry entry) throws IOException {
        if (isMade(directory)) {
            return;
        }
        if (directories.size() >= MAX_DIRECTORIES) {
            throw refuse(entry, "is past the " + MAX_DIRECTORIES + " directories that a tar may have");
        }
        try {
            Files.createDirectory(directory);
        } catch (FileAlreadyExistsException e) {
            throw refuse(entry, "goes through a link or a file, and could land outside " + rootName);
        }
        directories.put(directory, new Stamp(0755, entry.getLastModifiedTime()));
    }

    private boolean isMade(@Nullable Path directory) {
        return directory != null && (root.equals(directory) || directories.containsKey(directory));
    }

    private static TaskException refuse(TarArchiveEntry entry, String why) {
        return new TaskException(
                400,
                "entry "
                        + Rejections.quote(entry.getName()
                                .substring(0, Math.min(200, entry.getName().length()))) + " " + why);
    }

    private record Stamp(int mode, FileTime modified) {
        void applyTo(Path path) throws IOException {
            Files.setLastModifiedTime(path, modified);
            Files.setPosixFilePermissions(path, FileModes.permissionsOf(mode));
        }
    }

    /** The library takes a tar that stops between two entries for a whole one. */
    private static final class Strict extends TarArchiveInputStream {
        boolean sawEnd;

        Strict(InputStream in) {
            super(in, UTF_8.name());
        }

        @Override
        protected boolean isEOFRecord(byte @Nullable [] record) {
            boolean end = super.isEOFRecord(record);
            sawEnd |= end && record != null;
            return end;
        }
    }

    /** The library reads a long name or an extended header into memory, however large it claims to be. */
    private static final class Metered extends ProxyInputStream {
        long allowance = Long.MAX_VALUE;

        Metered(InputStream in) {
            super(in);
        }

        @Override
        protected void afterRead(int count) throws IOException {
            allowance -= Math.max(0, count);
            if (allowance < 0) {
                throw new TaskException(400, "has a header of more than " + MAX_HEADER_BYTES + " bytes");
            }
        }
    }
}
