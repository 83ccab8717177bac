package dev.stark.server.backup;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.server.storage.DataDirectory;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One cluster's scheduled backups, in a directory that may hold other files and that other servers may share. A name is
 * {@code stark-CLUSTER-NUMBER-TIME-keyGENERATION.backup}. The number orders them, so that a wrong clock cannot.
 */
final class BackupDirectory {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

    /** @param keyGeneration how often the master key had been rotated */
    record Entry(Path file, long number, Instant time, long keyGeneration) {}

    interface Source {
        Written writeTo(OutputStream out) throws IOException, InterruptedException;
    }

    interface Written {
        /** Throws unless the file could be restored. Returns the generation of the master key that it is under. */
        long verify(Path file) throws IOException;
    }

    private final Path directory;
    private final String prefix;
    private final Pattern name;
    private final Path partial;

    BackupDirectory(Path directory, UUID cluster, String serverId) {
        this.directory = directory;
        this.prefix = "stark-" + cluster + "-";
        this.name = Pattern.compile(prefix + "([0-9]{6,18})-([0-9]{8}T[0-9]{6}Z)-key([0-9]{1,18})\\.backup");
        this.partial = directory.resolve("." + prefix + serverId.replaceAll("[^A-Za-z0-9-]", "_") + ".partial");
    }

    Optional<Entry> newest() throws IOException {
        return newestFirst().stream().findFirst();
    }

    /** The backup has its name only once it is synced and verified. */
    Entry add(Instant time, Source source) throws IOException, InterruptedException {
        DataDirectory.createDurably(directory);
        removePartial();
        try {
            Written written;
            try (FileChannel file = FileChannel.open(
                    partial,
                    Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
                written = source.writeTo(leftOpen(Channels.newOutputStream(file)));
                file.force(true);
            }
            long generation = written.verify(partial);
            long number = newest().map(Entry::number).orElse(0L) + 1;
            Path file = directory.resolve(String.format(
                    Locale.ROOT, "%s%06d-%s-key%d.backup", prefix, number, TIME.format(time), generation));
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
            PrivateFiles.sync(directory);
            return new Entry(file, number, time, generation);
        } finally {
            removePartial();
        }
    }

    /** What a crash of this server left. */
    void removePartial() throws IOException {
        if (Files.exists(partial, LinkOption.NOFOLLOW_LINKS)) {
            Files.delete(partial);
        }
    }

    void keepNewest(int count) throws IOException {
        for (Entry old : newestFirst().stream().skip(count).toList()) {
            Files.deleteIfExists(old.file());
        }
        PrivateFiles.sync(directory);
    }

    private List<Entry> newestFirst() throws IOException {
        return Files.notExists(directory)
                ? List.of()
                : PrivateFiles.list(directory).stream()
                        .flatMap(file -> entry(file).stream())
                        .sorted(Comparator.comparingLong(Entry::number)
                                .thenComparing(Entry::time)
                                .reversed())
                        .toList();
    }

    private Optional<Entry> entry(Path file) {
        Matcher parts = name.matcher(String.valueOf(file.getFileName()));
        try {
            return parts.matches() && Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)
                    ? Optional.of(new Entry(
                            file,
                            Long.parseLong(parts.group(1)),
                            TIME.parse(parts.group(2), Instant::from),
                            Long.parseLong(parts.group(3))))
                    : Optional.empty();
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    /** The writer closes its stream to end the backup, and the file must be synced after that. */
    private static OutputStream leftOpen(OutputStream file) {
        return new FilterOutputStream(file) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                file.write(bytes, offset, length);
            }

            @Override
            public void close() {}
        };
    }
}
