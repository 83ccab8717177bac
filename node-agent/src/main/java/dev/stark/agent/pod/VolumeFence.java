package dev.stark.agent.pod;

import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Says whether a process may start on its volumes beside those that are there. A program's own lock file does not help:
 * it names a process id, and in their sandboxes the old and the new process have the same. It belongs to the loop.
 */
final class VolumeFence {
    private final NodeResources machine;
    private final Supplier<Stream<PodProcess>> attempts;

    /** Null until the server has said, which one of the first release never does. */
    private @Nullable Set<UUID> meantToRun;

    private boolean closed;

    VolumeFence(NodeResources machine, Supplier<Stream<PodProcess>> attempts) {
        this.machine = machine;
        this.attempts = attempts;
    }

    /** From here on no process starts. */
    void close() {
        closed = true;
    }

    boolean isClosed() {
        return closed;
    }

    void setMeantToRun(Set<UUID> podIds) {
        meantToRun = podIds;
    }

    boolean isMounted(String volume) {
        return machine.writers().areLeftOn(volume) || !on(volume).isEmpty();
    }

    boolean isMountedByAnother(UUID podId, String volume) {
        return on(volume).stream().anyMatch(other -> !other.pod().id().equals(podId));
    }

    /** Why the pod must wait. It names no other pod, which may be another namespace's. */
    Optional<String> obstacle(UUID podId, PodSpec spec) {
        return Volumes.namesIn(spec).stream()
                .flatMap(volume -> obstacle(podId, volume).stream())
                .findFirst();
    }

    private Optional<String> obstacle(UUID podId, String volume) {
        List<PodProcess> others = on(volume).stream()
                .filter(other -> !other.pod().id().equals(podId))
                .toList();
        if (machine.writers().areLeftOn(volume)
                || others.stream()
                        .anyMatch(other ->
                                other.isOver() || !isMeantToRun(other.pod().id()))) {
            return Optional.of("waiting for a pod that is stopping to leave volume " + quote(volume));
        }
        if (others.isEmpty()) {
            return Optional.empty();
        }
        if (machine.volumes().isExclusive(volume)) {
            return Optional.of("waiting for exclusive volume " + quote(volume) + ", on which another pod runs");
        }
        // A list that lacks this pod is older than it, and so may still have the pod that it replaces.
        return isMeantToRun(podId)
                ? Optional.empty()
                : Optional.of("waiting to hear from the server which pods share volume " + quote(volume));
    }

    private boolean isMeantToRun(UUID podId) {
        return meantToRun == null || meantToRun.contains(podId);
    }

    private List<PodProcess> on(String volume) {
        return attempts.get()
                .filter(attempt -> Volumes.isMounted(volume, attempt.pod().spec()))
                .toList();
    }
}
