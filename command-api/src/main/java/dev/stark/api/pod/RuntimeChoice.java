package dev.stark.api.pod;

import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.container.Containers;
import dev.stark.domain.container.HostRuntime;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Whether a container that has both an image and a command runs in the image, or on the node's own programs. */
public final class RuntimeChoice {
    private enum Wish {
        IMAGE,
        HOST,
        /** As it already runs, if nothing else changes. Otherwise in the image, if a node runs images. */
        AUTO
    }

    private static final String NO_IMAGE = "no image is run: the command runs with the node's own programs";

    private final PlacementCandidates candidates;

    public RuntimeChoice(PlacementCandidates candidates) {
        this.candidates = candidates;
    }

    static void check(@Nullable String runtime, PodSpec spec, Faults faults) {
        Wish wish = EnumNames.parse("runtime", runtime, Wish.IMAGE, faults);
        if (wish == Wish.HOST && Containers.haveImages(spec)) {
            HostRuntime.obstacle(spec).ifPresent(why -> faults.invalid("runtime", "cannot be host, as " + why));
        }
    }

    /** For a workload that does not exist yet. */
    public PodSpec choose(@Nullable String runtime, PodSpec wanted) {
        return choose(runtime, wanted, Optional.empty(), warning -> {});
    }

    /** @param present what the workload runs now */
    public PodSpec choose(@Nullable String runtime, PodSpec wanted, Optional<PodSpec> present, Consumer<String> warn) {

        Wish wish = EnumNames.parse("runtime", runtime, Wish.IMAGE, new Faults());
        Predicate<PodSpec> runsNow =
                spec -> present.filter(old -> Volumes.isUnchanged(old, spec)).isPresent();
        if (!Containers.haveImages(wanted)) {
            return runtime == null ? wanted : keepAsReleased(wanted, runsNow, warn);
        }
        if (wish == Wish.IMAGE
                || HostRuntime.obstacle(wanted).isPresent()
                || (wish == Wish.AUTO && runsNow.test(wanted))) {
            if (!candidates.anyRunsImages(wanted)) {
                warn.accept("it waits for a node that has " + AgentFeature.IMAGES.description());
            }
            return wanted;
        }
        PodSpec host = HostRuntime.of(wanted, PodLifecycle.STOP_SIGNAL);
        if (wish == Wish.AUTO && candidates.anyRunsImages(wanted)) {
            if (!runsNow.test(host) && !runsNow.test(asReleased(host))) {
                return wanted;
            }
            warn.accept(NO_IMAGE + ", as it did before; to run the image, add the annotation stark/runtime: image");
        } else if (wish == Wish.AUTO) {
            warn.accept(NO_IMAGE);
        }
        List<String> ignored = HostRuntime.ignoredIn(wanted);
        if (!ignored.isEmpty()) {
            warn.accept("without the image, these have no effect: " + String.join(", ", ignored));
        }
        return keepAsReleased(host, runsNow, warn);
    }

    /** Applying a manifest again after an upgrade replaces no pod, although more of it is now read. */
    private static PodSpec keepAsReleased(PodSpec host, Predicate<PodSpec> runsNow, Consumer<String> warn) {
        PodSpec released = asReleased(host);
        if (!runsNow.test(released)) {
            return host;
        }
        if (!released.getLifecycle().equals(host.getLifecycle())) {
            warn.accept(
                    "terminationGracePeriodSeconds and stopSignal take effect with its next change, such as a new label");
        }
        return released;
    }

    private static PodSpec asReleased(PodSpec host) {
        return HostRuntime.asFirstReleased(host, PodLifecycle.STOP_SIGNAL, PodLifecycle.GRACE_SECONDS);
    }
}
