package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.Ownership;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A directory of secret files that change as one set.
 *
 * <pre>
 * tls.crt -> ..data/tls.crt
 * ..data  -> ..7
 * ..7/tls.crt
 * </pre>
 *
 * <ol>
 *   <li>Write the new set into a new generation's directory.
 *   <li>Point {@code ..data} at it with a rename. This is the moment of change, for every file at once.
 *   <li>Add the links of new names, and remove those of names that are gone.
 *   <li>Leave the old generation for a moment, for a reader that has just resolved {@code ..data}.
 * </ol>
 *
 * No key may hold "..", so none can clash with these names.
 */
public final class SecretFiles {
    static final Duration OLD_GENERATION_KEPT = Duration.ofSeconds(2);

    private static final int MAX_OLD_GENERATIONS = 32;
    private static final String CURRENT = "..data";
    private static final FileAttribute<?> READ_ONLY =
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("r--------"));

    private final Path directory;
    private final Optional<Owner> owner;
    private Set<String> names = Set.of();
    private long generation;
    private long oldestKept = 1;

    /**
     * Who gets the files, if not the agent's own user. The directories above keep all others on the node out.
     *
     * @param usualMode of a file that is given none
     * @param leastMode the bits that every file has
     */
    record Owner(int user, int group, int usualMode, int leastMode) {}

    public SecretFiles(Path directory) {
        this(directory, Optional.empty());
    }

    SecretFiles(Path directory, Optional<Owner> owner) {
        this.directory = directory;
        this.owner = owner;
    }

    Path current() {
        return generationPath(generation);
    }

    Path directory() {
        return directory;
    }

    /** Carries on from the files that an earlier agent wrote, and returns them. There are none once their process has ended. */
    SecretValues takeOver() throws IOException {
        SecretValues files = new SecretValues();
        if (Files.isSymbolicLink(directory.resolve(CURRENT))) {
            generation = Long.parseLong(Files.readSymbolicLink(directory.resolve(CURRENT))
                    .toString()
                    .substring("..".length()));
            for (Path file : PrivateFiles.list(generationPath(generation))) {
                files.put(String.valueOf(file.getFileName()), Plaintext.owning(Files.readAllBytes(file)));
            }
            names = Set.copyOf(files.keys());
            oldestKept = Math.max(1, generation - MAX_OLD_GENERATIONS);
            removeBefore(generation);
        }
        return files;
    }

    /** Returns the new generation's number. A failure before the rename leaves the old set in place. */
    public long write(SecretValues files, Map<String, Integer> modes) throws IOException {
        Path next = generationPath(generation + 1);
        PrivateFiles.deleteTree(next);
        PrivateFiles.createDirectories(next);
        for (String name : files.keys()) {
            try (SeekableByteChannel file = Files.newByteChannel(
                    next.resolve(name), Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE), READ_ONLY)) {
                ByteBuffer content = ByteBuffer.wrap(files.get(name).reveal());
                while (content.hasRemaining()) {
                    file.write(content);
                }
            }
            if (owner.isPresent()) {
                handOver(
                        next.resolve(name),
                        modes.getOrDefault(name, owner.get().usualMode())
                                | owner.get().leastMode());
            } else if (modes.containsKey(name)) {
                Files.setAttribute(next.resolve(name), "unix:mode", modes.get(name));
            }
        }

        if (owner.isPresent()) {
            handOver(next, 0755);
            handOver(directory, 0755);
        }
        Path link = directory.resolve("..next");
        Files.deleteIfExists(link);
        Files.move(
                Files.createSymbolicLink(link, next.getFileName()),
                directory.resolve(CURRENT),
                StandardCopyOption.ATOMIC_MOVE);
        generation++;

        for (String name : files.keys()) {
            if (!Files.isSymbolicLink(directory.resolve(name))) {
                Files.createSymbolicLink(directory.resolve(name), Path.of(CURRENT, name));
            }
        }
        for (String name : names) {
            if (!files.keys().contains(name)) {
                Files.deleteIfExists(directory.resolve(name));
            }
        }
        names = Set.copyOf(files.keys());

        removeBefore(generation - MAX_OLD_GENERATIONS);
        return generation;
    }

    public void removeBefore(long number) throws IOException {
        while (oldestKept < number) {
            PrivateFiles.deleteTree(generationPath(oldestKept));
            oldestKept++;
        }
    }

    private void handOver(Path file, int mode) throws IOException {
        Ownership.set(file, owner.orElseThrow().user(), owner.orElseThrow().group());
        Files.setAttribute(file, "unix:mode", mode);
    }

    private Path generationPath(long number) {
        return directory.resolve(".." + number);
    }
}
