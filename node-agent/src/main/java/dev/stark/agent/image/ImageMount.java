package dev.stark.agent.image;

import dev.stark.schemas.pod.VolumeMount;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A volume, an empty directory or a path of the node that a container asks for.
 *
 * @param directory the volume or the empty directory on the node; null for a hostPath
 * @param mayClaim whether its files may be given to the container's user
 */
public record ImageMount(VolumeMount mount, @Nullable Path directory, boolean mayClaim) {}
