package dev.stark.domain.container;

import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.Port;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.VolumeMount;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** A pod's containers as one list. The spec holds the first in fields of its own, as it did when there was only one. */
public final class Containers {
    /** The name of a container that was given none. */
    public static final String MAIN = "main";

    private Containers() {}

    /** The init containers in their order, and then the others. They share their parts with the spec. */
    public static List<Container> of(PodSpec spec) {
        return Stream.concat(Stream.of(first(spec)), spec.getOtherContainers().stream())
                .sorted(Comparator.comparing(container -> !container.getInit()))
                .toList();
    }

    public static Container first(PodSpec spec) {
        return new Container(
                spec.getContainerName(),
                false,
                spec.getCommand(),
                spec.getEnv(),
                spec.getSecrets(),
                spec.getMounts(),
                spec.getLifecycle(),
                spec.getProcess());
    }

    public static void setFirst(PodSpec spec, Container container) {
        spec.setContainerName(container.getName());
        spec.setCommand(container.getCommand());
        spec.setEnv(container.getEnv());
        spec.setSecrets(container.getSecrets());
        spec.setMounts(container.getMounts());
        spec.setLifecycle(container.getLifecycle());
        spec.setProcess(container.getProcess());
    }

    /** Either all of a pod's containers have an image, or it has one container, without. */
    public static boolean haveImages(PodSpec spec) {
        return spec.getProcess().getImage() != null;
    }

    public static Stream<SecretBinding> bindings(PodSpec spec) {
        return Stream.concat(
                spec.getSecrets().stream(),
                spec.getOtherContainers().stream().flatMap(container -> container.getSecrets().stream()));
    }

    public static Stream<VolumeMount> mounts(PodSpec spec) {
        return of(spec).stream().flatMap(container -> container.getMounts().stream());
    }

    public static Stream<Port> ports(PodSpec spec) {
        return of(spec).stream().flatMap(container -> container.getProcess().getPorts().stream());
    }

    /** The ports of its node that the pod takes. TCP and UDP count as one. */
    public static List<Integer> hostPorts(PodSpec spec) {
        return ports(spec)
                .map(Port::getHostPort)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    }

    /** The settings of a command that runs as the agent's user, on the node's programs. */
    public static ProcessSettings plainProcess() {
        return new ProcessSettings(null, null, null, List.of(), Map.of());
    }
}
