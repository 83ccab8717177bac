package dev.stark.domain.container;

import dev.stark.domain.input.Faults;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Port;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.VolumeMount;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The checks on a container's image, user, ports and mount options. */
public final class ProcessRules {
    /** A pod's users are mapped to this many of the node's. */
    public static final int IDS_IN_AN_IMAGE = 1 << 20;

    public static final int MAX_PORTS = 64;

    private static final int MAX_PATH_LENGTH = 1024;
    private static final Pattern PORT_NAME = Pattern.compile("(?=.*[a-z])[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?");

    private ProcessRules() {}

    public static void check(Container container, Faults faults) {
        ProcessSettings process = container.getProcess();
        Image image = process.getImage();
        int highestId = image == null ? Integer.MAX_VALUE : IDS_IN_AN_IMAGE - 1;
        Optional.ofNullable(process.getUser())
                .ifPresent(id -> faults.requireRange("runAsUser", id, image == null ? 1 : 0, highestId));
        Optional.ofNullable(process.getGroup())
                .ifPresent(id -> faults.requireRange("runAsGroup", id, image == null ? 1 : 0, highestId));
        checkPorts(process.getPorts(), faults);
        container.getMounts().forEach(mount -> checkMount(mount, faults));
        if (image == null) {
            if (!process.getPorts().isEmpty()) {
                faults.invalid("ports", "need an image; a command without one listens on its node's own ports");
            }
            if (container.getMounts().stream().anyMatch(HostRuntime::needsImage)) {
                faults.invalid("volumeMounts", "a hostPath or a subPath needs an image");
            }
            if (process.getGroup() != null && process.getUser() == null) {
                faults.required("runAsUser", "is required with runAsGroup, unless there is an image");
            }
            return;
        }
        if (ImageName.parse(image.getReference()).isEmpty()) {
            faults.invalid(
                    "image",
                    "must be a reference such as nginx:1.27 or registry.example:5000/team/app:v2, with its path in lower case");
        }
        Optional.ofNullable(image.getWorkingDir())
                .filter(directory -> !directory.startsWith("/") || !isPath(directory))
                .ifPresent(any -> faults.invalid("workingDir", "must be an absolute path"));
    }

    public static boolean isPortName(String name) {
        return PORT_NAME.matcher(name).matches();
    }

    private static void checkPorts(List<Port> ports, Faults faults) {
        if (ports.size() > MAX_PORTS) {
            faults.invalid("ports", "a container may have at most " + MAX_PORTS);
        }
        for (Port port : ports) {
            faults.requireRange("ports.containerPort", port.getContainerPort(), 1, 65535);
            Optional.ofNullable(port.getHostPort())
                    .ifPresent(host -> faults.requireRange("ports.hostPort", host, 1, 65535));
            if (port.getName() != null && !isPortName(port.getName())) {
                faults.invalid("ports.name", "must be lower-case letters, digits and '-', with at least one letter");
            }
        }
    }

    private static void checkMount(VolumeMount mount, Faults faults) {
        String hostPath = mount.getHostPath();
        if (hostPath != null && (!hostPath.startsWith("/") || !isPath(hostPath) || climbs(hostPath))) {
            faults.invalid("volumeMounts.hostPath", "must be an absolute path without '..'");
        }
        String subPath = mount.getSubPath();
        if (subPath != null && (subPath.isEmpty() || subPath.startsWith("/") || !isPath(subPath) || climbs(subPath))) {
            faults.invalid("volumeMounts.subPath", "must be a relative path without '..'");
        }
    }

    private static boolean isPath(String text) {
        return text.length() <= MAX_PATH_LENGTH && text.chars().noneMatch(Character::isISOControl);
    }

    private static boolean climbs(String path) {
        return List.of(path.split("/", -1)).contains("..");
    }
}
