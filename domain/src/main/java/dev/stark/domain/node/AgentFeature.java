package dev.stark.domain.node;

import dev.stark.domain.container.Containers;
import dev.stark.domain.input.EnumNames;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What an older agent would ignore in a pod's spec. A node announces its features, and gets no pod that needs another. */
public enum AgentFeature {
    EXCLUSIVE_VOLUMES,
    STOP_SIGNAL,
    /** Variables from the pod's fields, single files of secrets, read-only volumes and shared empty directories. */
    CONTAINER_OPTIONS,
    /** Announced only by an agent that was started with {@code --images}. */
    IMAGES,
    /** A first container that takes its input from a caller. */
    INTERACTIVE_PODS;

    /** The only signal that an agent without {@link #STOP_SIGNAL} stops a pod with. */
    public static final String DEFAULT_STOP_SIGNAL = "TERM";

    public static List<AgentFeature> neededBy(PodSpec spec) {
        return Stream.of(values()).filter(feature -> feature.need().test(spec)).toList();
    }

    public static List<String> names() {
        return Stream.of(values()).map(EnumNames::of).toList();
    }

    public boolean isIn(NodeProfile profile) {
        return profile.getFeatures().contains(EnumNames.of(this));
    }

    /** What a node with this feature has, for a pod that waits for one. */
    public String description() {
        return this == IMAGES
                ? "Podman for its image (run 'stark dev --images' or 'stark node agent start --images')"
                : "an agent new enough for " + EnumNames.of(this);
    }

    private Predicate<PodSpec> need() {
        return switch (this) {
            case EXCLUSIVE_VOLUMES -> spec -> Containers.mounts(spec).anyMatch(VolumeMount::getExclusive);
            case STOP_SIGNAL ->
                spec -> !Containers.haveImages(spec)
                        && !spec.getLifecycle().getStopSignal().equals(DEFAULT_STOP_SIGNAL);
            case CONTAINER_OPTIONS ->
                spec -> !Containers.haveImages(spec)
                        && (!spec.getProcess().getFieldEnv().isEmpty()
                                || spec.getSecrets().stream().anyMatch(binding -> binding.getSubPath() != null)
                                || spec.getMounts().stream()
                                        .anyMatch(mount -> mount.getReadOnly() || mount.getEmptyDirName() != null));
            case IMAGES -> Containers::haveImages;
            case INTERACTIVE_PODS -> spec -> spec.getInteraction() != null;
        };
    }
}
