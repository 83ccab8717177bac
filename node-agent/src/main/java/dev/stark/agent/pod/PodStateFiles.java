package dev.stark.agent.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.pod.PodSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the agent must remember of each pod across its own restarts. It holds no secret. */
public final class PodStateFiles {
    /**
     * @param revision the highest accepted in the epoch, so that an older delivery is still refused
     * @param starts how many processes the pod's first container has had
     * @param end how it finished, so that a finished pod is not run again
     * @param lastExit how its last process ended
     * @param otherStarts by name, how many processes its other containers have had
     */
    record Note(
            long epoch,
            long revision,
            int starts,
            ToServer.@Nullable Status end,
            String lastExit,
            @Nullable Integer exitCode,
            Map<String, Integer> otherStarts) {
        static final Note NEW = new Note(0, 0, 0, null, "", null, Map.of());

        Note {
            otherStarts = requireNonNullElse(otherStarts, Map.of());
        }

        boolean isPast(PodDelivery delivery) {
            return epoch > delivery.getEpoch() || (epoch == delivery.getEpoch() && revision > delivery.getRevision());
        }

        Note at(PodDelivery delivery) {
            return new Note(delivery.getEpoch(), delivery.getRevision(), starts, end, lastExit, exitCode, otherStarts);
        }

        int startsOf(String container, PodSpec spec) {
            return container.equals(spec.getContainerName()) ? starts : otherStarts.getOrDefault(container, 0);
        }

        /** Of all its containers together. */
        int restarts() {
            return Stream.concat(Stream.of(starts), otherStarts.values().stream())
                    .mapToInt(count -> Math.max(0, count - 1))
                    .sum();
        }

        Note started(String container, PodSpec spec) {
            if (container.equals(spec.getContainerName())) {
                return new Note(epoch, revision, starts + 1, null, lastExit, exitCode, otherStarts);
            }
            Map<String, Integer> others = new TreeMap<>(otherStarts);
            others.merge(container, 1, Integer::sum);
            return new Note(epoch, revision, starts, null, lastExit, exitCode, others);
        }

        Note exited(ToServer.@Nullable Status status, String how, @Nullable Integer code) {
            return new Note(epoch, revision, starts, status, how, code, otherStarts);
        }
    }

    private static final Logger LOG = LoggerFactory.getLogger(PodStateFiles.class);

    private final Path directory;

    public PodStateFiles(Path directory) throws IOException {
        this.directory = PrivateFiles.createDirectories(directory);
    }

    Note read(UUID podId) {
        try {
            return Json.parse(Files.readAllBytes(fileOf(podId)), Note.class).orElse(Note.NEW);
        } catch (IOException e) {
            return Note.NEW;
        }
    }

    /** A full disk must not keep a rotation from a pod, so a failure is only logged. */
    void write(UUID podId, Note note) {
        try {
            PrivateFiles.write(fileOf(podId), Json.bytes(note));
        } catch (IOException e) {
            LOG.warn("Could not save the state of pod {}: {}", podId, PrivateFiles.reason(e));
        }
    }

    /** Returns the ids whose notes it deleted. */
    List<String> deleteIf(Predicate<String> podId) {
        List<String> deleted = new ArrayList<>();
        try {
            for (Path file : PrivateFiles.list(directory)) {
                if (podId.test(String.valueOf(file.getFileName()))) {
                    Files.delete(file);
                    deleted.add(String.valueOf(file.getFileName()));
                }
            }
        } catch (IOException e) {
            LOG.warn("Could not remove the state of old pods: {}", PrivateFiles.reason(e));
        }
        return deleted;
    }

    private Path fileOf(UUID podId) {
        return directory.resolve(podId.toString());
    }
}
