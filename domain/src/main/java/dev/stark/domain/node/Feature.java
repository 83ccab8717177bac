package dev.stark.domain.node;

import dev.stark.domain.input.Spelling;
import dev.stark.domain.pod.PodLife;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What an older agent would ignore in a pod's spec. A node announces its features, and gets no pod that needs another. */
public enum Feature {
    EXCLUSIVE_VOLUMES,
    STOP_SIGNAL;

    public static List<Feature> neededBy(PodSpec spec) {
        return Stream.of(values()).filter(feature -> feature.need().test(spec)).toList();
    }

    public static List<String> names() {
        return Stream.of(values()).map(Spelling::of).toList();
    }

    public boolean isIn(NodeProfile profile) {
        return profile.getFeatures().contains(Spelling.of(this));
    }

    private Predicate<PodSpec> need() {
        return switch (this) {
            case EXCLUSIVE_VOLUMES -> spec -> spec.getMounts().stream().anyMatch(VolumeMount::getExclusive);
            case STOP_SIGNAL -> spec -> !spec.getLifecycle().getStopSignal().equals(PodLife.STOP_SIGNAL);
        };
    }
}
