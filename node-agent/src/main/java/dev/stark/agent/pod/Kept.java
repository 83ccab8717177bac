package dev.stark.agent.pod;

import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.image.PodEnclosure;
import dev.stark.agent.process.KeptProcess;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.pod.Container;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A process that an earlier agent left in its folder. It may have ended since.
 *
 * @param onHost empty if it has an image
 * @param image empty if it has none
 */
record Kept(
        SealedDelivery startedOn,
        Instant startedAt,
        boolean wasReady,
        boolean wasBeingReplaced,
        Optional<Process> onHost,
        Optional<ReadyImage> image) {
    private static final Logger LOG = LoggerFactory.getLogger(Kept.class);
    private static final String READY = "ready";
    private static final String REPLACING = "replacing";

    /** Empty too if this agent cannot carry on with it, such as after a change of {@code --no-sandbox}. */
    static Optional<Kept> find(
            Container container, SealedDelivery latest, Optional<PodEnclosure> enclosure, NodeResources machine) {
        Path folder = ProcessEnvironment.folderOf(latest.pod(), container, machine);
        try {
            Optional<ReadyImage> image = enclosure.flatMap(
                    shared -> ImageRuntime.imageIn(folder).map(prepared -> new ReadyImage(prepared, shared)));
            Optional<Process> onHost =
                    Files.exists(folder.resolve("hosts")) == machine.launcher().isolates()
                            ? KeptProcess.find(folder)
                            : Optional.empty();
            if ((image.isEmpty() && onHost.isEmpty()) || latest.spec().getInteraction() != null) {
                return Optional.empty();
            }
            return Optional.of(new Kept(
                    SealedDelivery.read(folder.resolve(ProcessEnvironment.STARTED_ON), latest.opener()),
                    RuntimeDirectory.recordedAt(folder),
                    Files.exists(folder.resolve(READY)),
                    Files.exists(folder.resolve(REPLACING)),
                    onHost,
                    image));
        } catch (IOException | UnreadableRecordException e) {
            LOG.warn(
                    "Pod {} cannot be taken over, and will be started again: {}",
                    latest.pod().id(),
                    e.getMessage());
            return Optional.empty();
        }
    }

    /** So that the next agent does not take a ready process out of service until it has probed it. */
    static void noteReady(Path folder, boolean ready) {
        mark(folder.resolve(READY), ready);
    }

    /** So that the next agent starts another when it ends, whatever its restart policy. */
    static void noteReplacing(Path folder) {
        mark(folder.resolve(REPLACING), true);
    }

    private static void mark(Path file, boolean present) {
        try {
            if (present) {
                Files.write(file, new byte[0]);
            } else {
                Files.deleteIfExists(file);
            }
        } catch (IOException e) {
            // Its process has just ended.
        }
    }
}
