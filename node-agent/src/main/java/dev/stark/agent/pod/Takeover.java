package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.PodFacts;
import dev.stark.domain.container.Containers;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes one pod's processes, logs and progress from an agent with {@code --keep-pods} to the next. */
final class Takeover {
    private static final Logger LOG = LoggerFactory.getLogger(Takeover.class);

    private final NodeResources machine;
    private final Handover files;

    Takeover(NodeResources machine) {
        this.machine = machine;
        this.files = new Handover(machine.runtimeDirectory());
    }

    /** The engine has the output of a running container with an image. */
    void give(PodFacts pod, PodContainers containers) {
        for (ContainerRunner runner : containers.all()) {
            try {
                boolean inEngine =
                        Containers.haveImages(pod.spec()) && runner.running().isPresent();
                runner.output()
                        .handOver(files.logsOf(pod.id(), runner.container().getName()), !inEngine);
            } catch (IOException e) {
                LOG.warn("Could not keep the logs of pod {}: {}", pod.id(), PrivateFiles.reason(e));
            }
        }
    }

    /** A container that cannot be taken over is left as one that has yet to start. */
    void take(SealedDelivery latest, PodContainers containers, Optional<ImagePreparer> images) {
        PodFacts pod = latest.pod();
        Map<String, PodProcess.Exit> ended = files.endedOf(pod.id());
        try {
            if (images.isPresent()) {
                images.get().takeOver(pod);
            }
            for (ContainerRunner runner : containers.all()) {
                String name = runner.container().getName();
                Optional<Kept> kept =
                        Kept.find(runner.container(), latest, images.flatMap(ImagePreparer::enclosure), machine);
                runner.output().takeOver(files.logsOf(pod.id(), name), kept.isPresent());
                if (kept.isPresent()) {
                    runner.takeOver(kept.get());
                } else if (ended.containsKey(name)) {
                    runner.takeOver(ended.get(name));
                }
            }
        } catch (IOException e) {
            LOG.warn("Pod {} cannot be taken over, and will be started again: {}", pod.id(), PrivateFiles.reason(e));
        }
    }
}
