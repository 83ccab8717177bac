package dev.stark.domain.container;

import static java.util.Objects.requireNonNull;

import dev.stark.schemas.Wire;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.VolumeMount;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A manifest's pod on the node's own programs, in place of its image. */
public final class HostRuntime {
    private HostRuntime() {}

    /** Why the pod cannot do without its image. */
    public static Optional<String> obstacle(PodSpec spec) {
        if (!spec.getOtherContainers().isEmpty()) {
            return Optional.of("it has several containers");
        }
        if (spec.getCommand().isEmpty()) {
            return Optional.of("its container has no command");
        }
        return spec.getMounts().stream().anyMatch(HostRuntime::needsImage)
                ? Optional.of("it mounts a hostPath, or a subPath of a volume")
                : Optional.empty();
    }

    public static boolean needsImage(VolumeMount mount) {
        return mount.getHostPath() != null || mount.getSubPath() != null;
    }

    /**
     * Leaves out what only an image can have.
     *
     * @param spec one with an image and no {@link #obstacle}
     */
    public static PodSpec of(PodSpec spec, String stopSignal) {
        PodSpec host = Wire.decode(PodSpec.class, Wire.encode(spec));
        Image image = requireNonNull(spec.getProcess().getImage());
        host.setCommand(Stream.concat(spec.getCommand().stream(), image.getArgs().stream())
                .toList());

        host.setProcess(Containers.plainProcess());
        host.getProcess().setFieldEnv(spec.getProcess().getFieldEnv());
        host.setFsGroup(null);
        for (VolumeMount mount : host.getMounts()) {
            mount.setEmptyDirName(null);
            mount.setReadOnly(mount.getReadOnly() && mount.getVolume() != null);
        }
        if (host.getLifecycle().getStopSignal().isEmpty()) {
            host.getLifecycle().setStopSignal(stopSignal);
        }
        return host;
    }

    /**
     * What the first release stored for the same manifest: it read neither the container's name nor how it is stopped.
     *
     * @param host a spec without an image
     */
    public static PodSpec asFirstReleased(PodSpec host, String stopSignal, int graceSeconds) {
        PodSpec released = Wire.decode(PodSpec.class, Wire.encode(host));
        released.setContainerName(Containers.MAIN);
        released.getLifecycle().setStopSignal(stopSignal);
        released.getLifecycle().setGraceSeconds(graceSeconds);
        return released;
    }

    /** The settings that {@link #of} drops, and that would have made a difference. */
    public static List<String> ignoredIn(PodSpec spec) {
        ProcessSettings process = spec.getProcess();
        Image image = requireNonNull(process.getImage());
        Map<String, Boolean> given = new TreeMap<>(Map.of(
                "workingDir", image.getWorkingDir() != null,
                "runAsUser", process.getUser() != null,
                "runAsGroup", process.getGroup() != null,
                "runAsNonRoot", image.getRunAsNonRoot(),
                "fsGroup", spec.getFsGroup() != null,
                "hostPort", !Containers.hostPorts(spec).isEmpty()));
        return given.keySet().stream()
                .filter(name -> Boolean.TRUE.equals(given.get(name)))
                .toList();
    }
}
