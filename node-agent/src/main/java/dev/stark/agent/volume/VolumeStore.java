package dev.stark.agent.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.volume.Volumes;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import dev.stark.schemas.pod.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The volumes of this node, in {@code volumes/NAME}. Names that start with a dot are owners' notes and work in progress. */
public final class VolumeStore {
    private static final String REPLACED = ".replaced-";
    private static final String OWNER = ".owner-";

    private final Path directory;
    private volatile Map<String, ToNode.VolumeList.Entry> records = Map.of();

    /** Undoes a swap that a crash cut in two, and drops what was half uploaded or half erased. */
    public VolumeStore(Path directory) throws IOException {
        this.directory = PrivateFiles.createDirectories(directory);
        for (Path entry : PrivateFiles.list(directory)) {
            String name = String.valueOf(entry.getFileName());
            if (name.startsWith(REPLACED) && !Files.exists(directory.resolve(name.substring(REPLACED.length())))) {
                Files.move(entry, directory.resolve(name.substring(REPLACED.length())));
            } else if (name.startsWith(REPLACED) || name.startsWith(".work-")) {
                PrivateFiles.deleteTree(entry);
            }
        }
    }

    public void setRecords(List<ToNode.VolumeList.Entry> volumes) {
        records = volumes.stream().collect(Collectors.toMap(ToNode.VolumeList.Entry::name, entry -> entry));
    }

    /** The last guard: a pod is accepted in one stream, and its volume can be deleted in another at the same moment. */
    public boolean mayMount(VolumeMount mount, String namespace) {
        return mount.getVolume() == null
                || recordOf(mount.getVolume())
                        .filter(entry -> Volumes.matches(mount, entry.namespace(), namespace))
                        .isPresent();
    }

    /** True if the mount's name, and with it the directory, has passed to a volume that the mount does not mean. */
    public boolean isTakenFrom(VolumeMount mount, String namespace) {
        return recordOf(mount.getVolume()).isPresent() && !mayMount(mount, namespace);
    }

    public boolean isExclusive(String name) {
        return recordOf(name).filter(ToNode.VolumeList.Entry::exclusive).isPresent();
    }

    /** @throws TaskException if another volume has taken the name since the task was allowed */
    public void requireSame(Task.OnVolume task) throws TaskException {
        if (task.volumeId() != null
                && recordOf(task.volume())
                        .map(ToNode.VolumeList.Entry::id)
                        .filter(id -> !id.equals(task.volumeId()))
                        .isPresent()) {
            throw new TaskException(
                    409,
                    "volume " + Rejections.quote(task.volume()) + " was deleted meanwhile, and another has its name");
        }
    }

    /**
     * Creates the directory at its first use. Its namespace is noted beside it, because the data outlives the server's
     * record when a node enrols again or a backup is restored.
     *
     * @throws IOException if it holds the data of another namespace
     */
    public synchronized Path open(String name) throws IOException {
        Path data = PrivateFiles.createDirectories(pathOf(name));
        Path note = directory.resolve(OWNER + name);
        String noted = Files.exists(note) ? Files.readString(note) : null;
        ToNode.VolumeList.Entry record = records.get(name);
        String owner = record == null ? null : Objects.requireNonNullElse(record.namespace(), "");
        if (Objects.equals(noted, owner)) {
            return data;
        }
        if (noted != null
                && (record == null || !record.mayAdopt())
                && !PrivateFiles.list(data).isEmpty()) {
            throw new IOException(
                    "the directory of this volume holds data that is not its namespace's; use another name");
        }
        if (owner != null) {
            PrivateFiles.write(note, owner.getBytes(UTF_8));
        }
        return data;
    }

    /** A path that does not exist, on the same file system as the volumes. */
    public Path newWorkPath() {
        return directory.resolve(".work-" + UUID.randomUUID());
    }

    /** Checks that the data is the volume's to erase, while its record still exists. Returns a path with nothing in it. */
    public Path rehearseTakeOut(String name) throws IOException {
        open(name);
        return newWorkPath();
    }

    /** Takes the data out of the volume in one step, and returns where it now is, to be erased at leisure. */
    public Path takeOut(String name) throws IOException {
        return Files.move(PrivateFiles.createDirectories(pathOf(name)), newWorkPath(), StandardCopyOption.ATOMIC_MOVE);
    }

    /** Makes a work directory the volume, and returns where the old data now is. */
    public Path swapIn(String name, Path incoming) throws IOException {
        Path old = Files.move(open(name), directory.resolve(REPLACED + name), StandardCopyOption.ATOMIC_MOVE);
        try {
            Files.move(incoming, pathOf(name), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            Files.move(old, pathOf(name), StandardCopyOption.ATOMIC_MOVE);
            throw e;
        }
        PrivateFiles.sync(directory);
        return Files.move(old, newWorkPath(), StandardCopyOption.ATOMIC_MOVE);
    }

    private Optional<ToNode.VolumeList.Entry> recordOf(@Nullable String name) {
        return Optional.ofNullable(name).map(records::get);
    }

    private Path pathOf(String name) throws IOException {
        if (!NameRule.DNS_LABEL.accepts(name)) {
            throw new IOException("that is not a volume's name");
        }
        return directory.resolve(name);
    }
}
