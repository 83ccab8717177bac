package dev.stark.agent;

import dev.stark.agent.image.ImageSettings;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.node.AgentFeature;
import dev.stark.protocol.link.Profile;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How an agent treats its machine.
 *
 * @param directory holds the node's identity and volumes
 * @param cgroup a control group in which pods' cpu limits are enforced
 * @param exposed directories of this machine that pods may read
 * @param hidden directories that pods must not see, even inside an exposed one
 * @param tmpMegabytes each pod's share of temporary files in memory
 * @param users the ids that a pod without an image may run as
 * @param images null if the node runs none
 * @param keepPods whether pods outlive the agent
 */
public record AgentOptions(
        Path directory,
        Confinement confinement,
        List<Path> exposed,
        List<Path> hidden,
        @Nullable Path cgroup,
        int maxPods,
        int tmpMegabytes,
        Profile.@Nullable Range users,
        @Nullable ImageSettings images,
        boolean keepPods) {
    public static final int DEFAULT_MAX_PODS = 250;
    public static final int DEFAULT_TMP_MEGABYTES = 256;

    /** Whether pods run in a sandbox. */
    public enum Confinement {
        REQUIRED,
        WHERE_POSSIBLE,
        NONE
    }

    public AgentOptions keepingPods(boolean keep) {
        return new AgentOptions(
                directory, confinement, exposed, hidden, cgroup, maxPods, tmpMegabytes, users, images, keep);
    }

    /** All the cores and memory of this machine. */
    Profile profile(boolean runsPacks) {
        long memory = java.lang.management.ManagementFactory.getPlatformMXBean(
                        com.sun.management.OperatingSystemMXBean.class)
                .getTotalMemorySize();
        return new Profile(
                "node",
                Runtime.getRuntime().availableProcessors() * 1000L,
                memory >> 20,
                maxPods,
                runsPacks,
                Stream.of(AgentFeature.values())
                        .filter(feature -> feature != AgentFeature.IMAGES || images != null)
                        .map(EnumNames::of)
                        .toList(),
                images == null ? null : images.ports(),
                users);
    }
}
