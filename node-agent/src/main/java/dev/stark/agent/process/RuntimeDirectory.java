package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Where secret files live: a private directory in memory, with one folder for each process. Its {@link Janitor} removes it when the
 * agent ends, unless the pods are kept. Then the next agent takes it over.
 */
public final class RuntimeDirectory implements AutoCloseable {
    private static final String PREFIX = "stark-pods-";
    private static final String PID_FILE = "pid";
    private static final String KEPT = "kept";

    private final Path path;

    private final Janitor janitor;

    /** @param note a file that remembers the directory, for the next agent */
    public static RuntimeDirectory notedIn(Path note) throws IOException {
        Optional<Path> earlier = earlierIn(note);
        if (earlier.filter(RuntimeDirectory::isKept).isPresent()) {
            Janitor.dismissIn(earlier.get());
        }
        // A janitor with no pod to keep has removed the directory by now.
        if (earlier.filter(RuntimeDirectory::isKept).isPresent()) {
            return new RuntimeDirectory(earlier.get());
        }
        if (earlier.isPresent()) {
            // The janitor was killed too, or is still at work.
            endAllIn(earlier.get(), folder -> true);
            PrivateFiles.deleteTree(earlier.get());
        }
        RuntimeDirectory fresh = new RuntimeDirectory();
        PrivateFiles.write(note, fresh.path.toString().getBytes(UTF_8));
        return fresh;
    }

    /** The directory that the note names, if it is still there. */
    public static Optional<Path> earlierIn(Path note) throws IOException {
        if (!Files.exists(note)) {
            return Optional.empty();
        }
        Path earlier = Path.of(Files.readString(note));
        boolean ours = String.valueOf(earlier.getFileName()).startsWith(PREFIX)
                && Files.exists(earlier)
                && Files.getOwner(earlier, LinkOption.NOFOLLOW_LINKS).equals(Files.getOwner(note));
        return Optional.of(earlier).filter(any -> ours);
    }

    public static boolean isKept(Path directory) {
        return Files.exists(directory.resolve(KEPT));
    }

    public RuntimeDirectory() throws IOException {
        this(create());
    }

    private RuntimeDirectory(Path path) throws IOException {
        this.path = path;

        this.janitor = new Janitor(path);
        if (isKept(path)) {
            janitor.noteIn(path);
        }
    }

    private static Path create() throws IOException {
        Optional<Path> memory = Stream.of("/dev/shm", System.getenv("XDG_RUNTIME_DIR"))
                .filter(Objects::nonNull)
                .map(Path::of)
                .filter(RuntimeDirectory::isMemory)
                .findFirst();
        return memory.isPresent() ? Files.createTempDirectory(memory.get(), PREFIX) : Files.createTempDirectory(PREFIX);
    }

    /** Whether its processes outlive this agent. */
    public void setKept(boolean kept) throws IOException {
        if (kept) {
            janitor.noteIn(path);
            Files.write(path.resolve(KEPT), new byte[0]);
        } else {
            Files.deleteIfExists(path.resolve(KEPT));
        }
    }

    /** Kills the processes of these folders, and removes the folders. */
    public static void endAllIn(Path directory, Predicate<Path> folders) throws IOException {
        for (String name : requireNonNullElse(directory.toFile().list(), new String[0])) {
            Path folder = directory.resolve(name);
            if (Files.isDirectory(folder) && !Janitor.owns(folder) && folders.test(folder)) {
                Helper.find(folder).ifPresent(Helper::end);
                PrivateFiles.deleteTreeOrWarn(folder);
            }
        }
    }

    public Path path() {
        return path;
    }

    public boolean isInMemory() {
        return isMemory(path);
    }

    /** Tells the janitor of a pod's process. Removing the pod's folder takes that back. */
    public static void recordProcess(Path podFolder, long pid) {
        try {
            String started = ProcessId.of(pid).map(ProcessId::started).orElse("ended");
            Files.writeString(podFolder.resolve(PID_FILE), pid + " " + started + "\n");
        } catch (IOException e) {
            LoggerFactory.getLogger(RuntimeDirectory.class)
                    .warn("Process {} would outlive a killed agent: {}", pid, PrivateFiles.reason(e));
        }
    }

    public static Instant recordedAt(Path folder) throws IOException {
        return Files.getLastModifiedTime(folder.resolve(PID_FILE)).toInstant();
    }

    public static Optional<ProcessId> recordedProcess(Path folder) {
        try {
            String[] words = Files.readString(folder.resolve(PID_FILE)).strip().split(" ", -1);
            return words.length == 2
                    ? Optional.of(new ProcessId(Long.parseLong(words[0]), words[1]))
                    : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    @Override
    public void close() throws IOException {
        if (!isKept(path)) {
            janitor.cleanUp();
            PrivateFiles.deleteTree(path);
        }
    }

    private static boolean isMemory(Path directory) {
        try {
            return Files.isWritable(directory)
                    && Files.getFileStore(directory).type().equals("tmpfs");
        } catch (IOException e) {
            return false;
        }
    }
}
