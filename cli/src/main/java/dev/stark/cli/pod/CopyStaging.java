package dev.stark.cli.pod;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * A private directory near the target of a copy out of a pod. The pod chose all that is unpacked here, so it is checked
 * before anything is moved, and no link is followed on either side.
 */
final class CopyStaging implements AutoCloseable {
    private final Path target;
    private final Path directory;
    private final Path unpacked;
    private final Path copy;
    private final Thread removal;

    /** @param name the only entry that the archive may have at its top, or "." if all of them are the copy */
    CopyStaging(Path target, String name) throws IOException {
        Path near = Files.isDirectory(target, NOFOLLOW_LINKS) ? target : target.getParent();
        if (Files.isSymbolicLink(target)) {
            throw CliFailure.invalid(
                    target + " is a link, which a copy neither follows nor replaces; give another path");
        }
        if (near == null || !Files.isDirectory(near)) {
            throw CliFailure.invalid(near + " is not a directory");
        }
        this.target = target;
        this.directory = Files.createTempDirectory(near, ".stark-");
        this.unpacked = directory.resolve("unpacked");
        this.copy = name.equals(".") ? unpacked : unpacked.resolve(name);
        this.removal = new Thread(() -> PrivateFiles.deleteTreeOrWarn(directory));
        Runtime.getRuntime().addShutdownHook(removal);
    }

    /** Where to unpack. */
    Path emptyDirectory() throws IOException {
        PrivateFiles.deleteTree(unpacked);
        return unpacked;
    }

    boolean holdsOnlyALink() {
        return Files.isSymbolicLink(copy);
    }

    /** Replaces files, and merges directories. */
    void moveIntoPlace(Consumer<String> warn) throws IOException {
        if (holdsOnlyALink()
                || !(copy.equals(unpacked) || PrivateFiles.list(unpacked).equals(List.of(copy)))) {
            throw new CliFailure(
                    ExitCode.FAILED, "nothing was copied, as the pod's archive is not of the path that was asked for");
        }
        check(copy, target, 0, warn);
        move(copy, target);
    }

    @Override
    public void close() throws IOException {
        Runtime.getRuntime().removeShutdownHook(removal);
        PrivateFiles.deleteTree(directory);
    }

    /** @param depth 1 for the entries of the copied directory */
    private static void check(Path entry, Path place, int depth, Consumer<String> warn) throws IOException {
        if (Files.isSymbolicLink(entry) && !staysInside(Files.readSymbolicLink(entry), depth - 1)) {
            warn.accept(place + " was left out: it is a link that leads out of the copy");
            Files.delete(entry);
            return;
        }
        boolean isDirectory = Files.isDirectory(entry, NOFOLLOW_LINKS);
        if (Files.exists(place, NOFOLLOW_LINKS)
                && Files.readAttributes(place, BasicFileAttributes.class, NOFOLLOW_LINKS)
                        .isOther()) {
            throw CliFailure.invalid(
                    place + " is a device or a pipe; use 'stark pod exec POD -- cat FILE' to write to it");
        }
        if (Files.exists(place, NOFOLLOW_LINKS) && isDirectory != Files.isDirectory(place, NOFOLLOW_LINKS)) {
            throw new CliFailure(
                    ExitCode.CONFLICT,
                    "nothing was copied, as " + place + (isDirectory ? " is not a directory" : " is a directory")
                            + ", unlike in the pod");
        }
        if (!Files.isSymbolicLink(entry)) {
            Set<PosixFilePermission> mode = Files.getPosixFilePermissions(entry);
            mode.removeAll(PosixFilePermissions.fromString("----w--w-"));
            mode.addAll(PosixFilePermissions.fromString(isDirectory ? "rwx------" : "r--------"));
            Files.setPosixFilePermissions(entry, mode);
        }
        if (isDirectory) {
            for (Path inner : PrivateFiles.list(entry)) {
                check(inner, place.resolve(inner.getFileName()), depth + 1, warn);
            }
        }
    }

    /** ".." may only come first. After a name, which may be a link itself, nobody can tell where it leads. */
    private static boolean staysInside(Path link, int levelsAbove) {
        int up = 0;
        for (int i = 0; i < link.getNameCount(); i++) {
            if (link.getName(i).toString().equals("..") && up++ != i) {
                return false;
            }
        }
        return !link.isAbsolute() && up <= levelsAbove;
    }

    private static void move(Path entry, Path place) throws IOException {
        if (Files.isDirectory(place, NOFOLLOW_LINKS)) {
            for (Path inner : PrivateFiles.list(entry)) {
                move(inner, place.resolve(inner.getFileName()));
            }
        } else {
            Files.move(entry, place, StandardCopyOption.ATOMIC_MOVE);
        }
    }
}
