package dev.stark.agent.image;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.agent.process.Launch;
import dev.stark.domain.container.ProcessRules;
import dev.stark.protocol.Json;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.ProcessSettings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The body of Podman's request to create a container. It grants no privilege, capability, device or namespace of the node. */
final class ContainerSpec {
    static final int MAX_PROCESSES = 4096;

    private static final long CPU_PERIOD_MICROS = 100_000;
    private static final int LOG_BYTES = 1024 * 1024;

    private ContainerSpec() {}

    /** A container that is only set up, to see which ids the image's user has. */
    static ObjectNode bare(String imageId) {
        ObjectNode spec = base().put("image", imageId);
        spec.putObject("netns").put("nsmode", "none");
        spec.putArray("entrypoint").add("/proc/self/exe");
        return spec;
    }

    /** Holds a pod's namespaces. Any user of the pod may listen on a low port, and ping. */
    static ObjectNode pause(String hostName, int shmMegabytes) {
        ObjectNode spec = base().put("image", PauseImage.NAME)
                .put("read_only_filesystem", true)
                .put("hostname", hostName)
                .put("shm_size", (long) shmMegabytes << 20);
        spec.putArray("entrypoint").add("/" + PauseImage.FILE).add("-P");
        spec.putObject("netns").put("nsmode", "none");
        spec.putObject("ipcns").put("nsmode", "shareable");
        spec.putObject("sysctl")
                .put("net.ipv4.ip_unprivileged_port_start", "0")
                .put("net.ipv4.ping_group_range", "0 " + (ProcessRules.IDS_IN_AN_IMAGE - 1));
        return spec;
    }

    /** It lacks the variables and the mounts. */
    static ObjectNode of(PodFacts pod, Container container, PreparedImage prepared, PodEnclosure enclosure) {
        ObjectNode spec = base().put("image", prepared.id());
        ProcessSettings process = container.getProcess();
        Image image = requireNonNull(process.getImage());
        spec.put("work_dir", image.getWorkingDir()).put("read_only_filesystem", image.getReadOnlyRoot());
        if (!container.getCommand().isEmpty()) {
            container.getCommand().forEach(spec.putArray("entrypoint")::add);
        }
        image.getArgs().forEach(spec.putArray("command")::add);
        if (process.getUser() != null || process.getGroup() != null) {
            spec.put("user", prepared.user() + (process.getGroup() == null ? "" : ":" + process.getGroup()));
        }
        Optional.ofNullable(pod.spec().getFsGroup())
                .ifPresent(group -> spec.putArray("groups").add(group.toString()));
        for (String namespace : List.of("userns", "netns", "ipcns", "utsns")) {
            spec.putObject(namespace).put("nsmode", "container").put("value", enclosure.container());
        }
        spec.remove("idmappings");
        limit(container.getLifecycle(), spec.withObjectProperty("resource_limits"));
        return spec;
    }

    /** No set-uid file or device works in a mount. A later mount at the same path replaces an earlier. */
    static void addMounts(ObjectNode spec, List<Launch.Mount> mounts) {
        Map<String, Launch.Mount> byTarget = new TreeMap<>();
        mounts.forEach(mount -> byTarget.put(mount.target(), mount));
        ArrayNode all = spec.putArray("mounts");
        byTarget.values()
                .forEach(mount -> all.addObject()
                        .put("type", "bind")
                        .put("source", mount.source().toString())
                        .put("destination", mount.target())
                        .putArray("options")
                        .add("bind")
                        .add("nosuid")
                        .add("nodev")
                        .add(mount.writable() ? "rw" : "ro"));
        // A runtime such as Java's reads its limits there.
        all.addObject()
                .put("type", "cgroup")
                .put("source", "cgroup")
                .put("destination", "/sys/fs/cgroup")
                .putArray("options")
                .add("ro")
                .add("nosuid")
                .add("nodev")
                .add("noexec");
    }

    private static ObjectNode base() {
        ObjectNode spec = Json.object()
                .put("create_working_dir", true)
                .put("no_new_privileges", true)
                .put("use_image_hosts", true)
                .put("use_image_resolve_conf", true)
                .put("image_volume_mode", "ignore")
                .put("systemd", "false")
                .put("sdnotifyMode", "ignore")
                .put("cgroups_mode", "no-conmon");
        IdMap.addTo(spec);
        spec.putObject("healthconfig").putArray("Test").add("NONE");
        // On the engine's tmpfs, for an agent that takes the container over.
        spec.putObject("log_configuration").put("driver", "k8s-file").put("size", LOG_BYTES);
        spec.putObject("resource_limits").putObject("pids").put("limit", MAX_PROCESSES);
        return spec;
    }

    private static void limit(Lifecycle lifecycle, ObjectNode limits) {
        if (lifecycle.getMemoryLimit() > 0) {
            limits.putObject("memory")
                    .put("limit", lifecycle.getMemoryLimit() << 20)
                    .put("swap", lifecycle.getMemoryLimit() << 20);
        }
        if (lifecycle.getCpuLimit() > 0) {
            limits.putObject("cpu")
                    .put("period", CPU_PERIOD_MICROS)
                    .put("quota", lifecycle.getCpuLimit() * CPU_PERIOD_MICROS / 1000);
        }
    }
}
