package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Where secret files live: a private directory in memory, with one folder a pod. A small shell process outlives the
 * agent just long enough to kill its pods and remove the directory, so even {@code kill -9} leaves neither behind.
 */
public final class RuntimeDirectory implements AutoCloseable {
    private static final String PREFIX = "stark-pods-";
    private static final String PID_FILE = "pid";

    /** Its input ends when the agent does. */
    private static final String JANITOR = """
            trap '' HUP INT TERM
            read -r _
            for file in "$1"/*/pid; do
              read -r pid _ < "$file" && { kill -s KILL -- "-$pid" || kill -s KILL "$pid"; }
            done
            chmod -R u+rwX "$1"
            rm -rf "$1"
            """;

    private final Path path;
    private final boolean inMemory;
    private final Process janitor;

    /** @param note a file that remembers the directory, for when the janitor is killed too */
    public static RuntimeDirectory notedIn(Path note) throws IOException {
        if (Files.exists(note)) {
            Path earlier = Path.of(Files.readString(note));
            if (String.valueOf(earlier.getFileName()).startsWith(PREFIX)
                    && Files.exists(earlier)
                    && Files.getOwner(earlier, LinkOption.NOFOLLOW_LINKS).equals(Files.getOwner(note))) {
                PrivateFiles.list(earlier).forEach(folder -> Helper.find(folder).ifPresent(Helper::end));
                PrivateFiles.deleteTree(earlier);
            }
        }
        RuntimeDirectory fresh = new RuntimeDirectory();
        PrivateFiles.write(note, fresh.path.toString().getBytes(UTF_8));
        return fresh;
    }

    public RuntimeDirectory() throws IOException {
        Optional<Path> memory = Stream.of("/dev/shm", System.getenv("XDG_RUNTIME_DIR"))
                .filter(Objects::nonNull)
                .map(Path::of)
                .filter(RuntimeDirectory::isMemory)
                .findFirst();
        inMemory = memory.isPresent();
        path = memory.isPresent() ? Files.createTempDirectory(memory.get(), PREFIX) : Files.createTempDirectory(PREFIX);
        ProcessBuilder builder = Programs.detached(List.of("/bin/sh", "-c", JANITOR, "stark-janitor", path.toString()))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectErrorStream(true);
        builder.environment().put("PATH", Programs.PATH);
        janitor = builder.start();
    }

    public Path path() {
        return path;
    }

    public boolean isInMemory() {
        return inMemory;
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
        janitor.getOutputStream().close();
        janitor.onExit().join();
        PrivateFiles.deleteTree(path);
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
