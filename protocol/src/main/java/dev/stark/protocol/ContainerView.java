package dev.stark.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One container of a pod, or of a service's pods.
 *
 * @param image null if its command runs on the node's own programs
 * @param args what follows the command, or the image's entry point
 * @param status starting, running, stopped or failed; null for a service, and unless the pod's node has reported on its images
 */
public record ContainerView(
        String name,
        boolean init,
        @Nullable String image,
        List<String> command,
        List<String> args,
        List<PortView> ports,
        List<String> secrets,
        @Nullable String status,
        boolean ready,
        int restarts,
        @Nullable String lastExit) {}
