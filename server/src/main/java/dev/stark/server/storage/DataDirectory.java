package dev.stark.server.storage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.DirectoryLock;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.crypto.Bearer;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.function.Supplier;

/** A server's directory, held under a lock. docs/reference/configuration.md lists what is in it. */
public final class DataDirectory {

    private static final String EPHEMERAL = ".made-by-stark-dev-ephemeral";
    private static final String RESTORING = "restoring";

    public interface Work {
        void run() throws IOException;
    }

    private final Path path;

    private DataDirectory(Path path) {
        this.path = path;
    }

    public static DataDirectory open(Path path, Lifetime lifetime) throws IOException {
        DataDirectory data = openToRecover(path, lifetime);
        if (Files.exists(data.recoveryMarker())) {
            throw new StartupException(
                    "a recovery of " + path + " was cut short; run 'stark recover' again, as before");
        }
        return data;
    }

    public static DataDirectory openToRecover(Path path, Lifetime lifetime) throws IOException {
        lifetime.own(DirectoryLock.acquire(createDurably(path)));
        if (Files.isRegularFile(path.resolve(EPHEMERAL))) {
            throw new StartupException(path + " was left by an ephemeral server whose key is gone; delete it");
        }
        if (Files.exists(path.resolve(RESTORING))) {
            throw new StartupException("a restore into " + path
                    + " was cut short; delete its kafka directory and the file 'restoring', and restore again");
        }
        return new DataDirectory(path.toAbsolutePath().normalize());
    }

    /** A new directory, and all that is synced inside it, is lost in a power cut until its parent has been synced. */
    public static Path createDurably(Path directory) throws IOException {
        Path parent = directory.toAbsolutePath().getParent();
        if (parent != null && !Files.isDirectory(directory)) {
            createDurably(parent);
            PrivateFiles.createDirectories(directory);
            PrivateFiles.sync(parent);
        }
        return directory;
    }

    /** False also for a file that is empty or all zeros, as a power cut leaves one on a disk that ignores syncs. */
    public static boolean hasContent(Path file) throws IOException {
        return Files.exists(file) && Files.readString(file, ISO_8859_1).chars().anyMatch(each -> each != 0);
    }

    /** Deleted when the lifetime ends, so it must hold nothing but what an earlier ephemeral server left. */
    public static DataDirectory ephemeral(Path path, Lifetime lifetime) throws IOException {
        if (Files.exists(path)
                && !Files.isRegularFile(path.resolve(EPHEMERAL))
                && !PrivateFiles.list(path).stream()
                        .allMatch(entry -> entry.endsWith(DirectoryLock.FILE)
                                && entry.toFile().isFile()
                                && entry.toFile().length() == 0)) {
            throw new StartupException(
                    "--ephemeral would delete " + path + ", which is not empty; choose another --data-dir");
        }
        lifetime.own(DirectoryLock.acquire(path));
        for (Path leftover : PrivateFiles.list(path)) {
            if (!leftover.endsWith(DirectoryLock.FILE) && !leftover.endsWith(EPHEMERAL)) {
                PrivateFiles.deleteTree(leftover);
            }
        }
        Files.write(path.resolve(EPHEMERAL), new byte[0]);
        PrivateFiles.sync(path);
        lifetime.<AutoCloseable>own(() -> PrivateFiles.deleteTree(path.toRealPath()));
        return new DataDirectory(path.toAbsolutePath().normalize());
    }

    /** Until the work returns, a marker keeps servers from taking the directory for a cluster. */
    public void whileRestoring(Work work) throws IOException {
        PrivateFiles.write(resolve(RESTORING), new byte[0]);
        work.run();
        Files.delete(resolve(RESTORING));
    }

    public Path path() {
        return path;
    }

    public Path resolve(String name) {
        return path.resolve(name);
    }

    public boolean holdsACluster() {
        return Files.exists(resolve("kafka"));
    }

    public Path state(UUID clusterId, long epoch) {
        return resolve("state").resolve(clusterId + "-" + epoch);
    }

    /** While it is there, the log is being replaced. It names the file that has all that was saved. */
    public Path recoveryMarker() {
        return resolve("recovering");
    }

    public Path adminTokenFile() {
        return resolve("admin.token");
    }

    public String adminToken() throws IOException {
        String token = readOrCreate("admin.token", Bearer::newAccessToken);
        if (token.matches("stark_[0-9a-f]{0,63}")) {
            // It was cut short, and is of no use to anybody.
            Files.delete(adminTokenFile());
            return adminToken();
        }
        if (!Bearer.isAccessToken(token)) {
            throw new StartupException(
                    adminTokenFile() + " holds no token that a server made; delete it to get a new one");
        }
        return token;
    }

    public String readOrCreate(String name, Supplier<String> content) throws IOException {
        if (!hasContent(resolve(name))) {
            PrivateFiles.write(resolve(name), (content.get() + "\n").getBytes(UTF_8));
        }
        return read(name);
    }

    private String read(String name) throws IOException {
        return new String(Files.readAllBytes(resolve(name)), UTF_8).strip();
    }
}
