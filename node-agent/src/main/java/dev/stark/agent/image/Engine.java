package dev.stark.agent.image;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.agent.process.Helper;
import dev.stark.agent.process.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A Podman service of the agent's own, which shares nothing with the machine's other containers.
 *
 * <p>Podman writes a container's variables into its database and into the container's config.json. So it runs in a mount namespace
 * in which all its directories are one tmpfs, and only the three that hold images and layers are on the disk. Its list of
 * containers has no values, and is copied to the disk so that after a reboot their layers can be found and removed.
 */
final class Engine {
    /** An empty directory to the rest of the machine. */
    static final Path HOME = Path.of("/run/stark-images");

    /** Each is a tmpfs that only the engine sees. /run/containers would otherwise give it the registry logins of the node's root. */
    static final List<Path> PRIVATE = Stream.of(
                    HOME.toString(), "/run/runc", "/run/crun", "/run/containers", "/var/lib/containers")
            .map(Path::of)
            .toList();

    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
    private static final String SOCKET = "api";
    private static final String CONTAINER_LIST = "containers.json";

    private static final String SCRIPT = """
            home=$1 data=$2
            shift 2
            for directory; do
              mkdir -p "$directory"
              mount -t tmpfs -o mode=711 stark "$directory"
            done
            umask 022
            mkdir -p "$home/storage/overlay-containers"
            for directory in overlay overlay-layers overlay-images; do
              mkdir -p "$data/$directory" "$home/storage/$directory"
              mount --bind "$data/$directory" "$home/storage/$directory"
            done
            [ ! -s "$data/containers.json" ] || cp "$data/containers.json" "$home/storage/overlay-containers"
            podman system service --time 0 "unix://$PWD/api" || [ -S api ]
            while sleep 1; do podman system service --time 0 "unix://$PWD/api" >log 2>&1 || :; done
            """;

    private static final String CONTAINERS_CONF = """
            [containers]
            env = ["PATH=%2$s"]
            default_sysctls = []
            default_ulimits = ["nofile=%3$s:%3$s", "nproc=%4$s:%4$s"]
            [engine]
            runtime = "%5$s"
            cgroup_manager = "cgroupfs"
            events_logger = "file"
            events_logfile_max_size = "1m"
            lock_type = "file"
            static_dir = "%1$s/static"
            tmp_dir = "%1$s/tmp"
            exit_command_delay = 10
            [network]
            network_config_dir = "%1$s/networks"
            """;

    private static final String STORAGE_CONF = """
            [storage]
            driver = "overlay"
            graphroot = "%1$s/storage"
            runroot = "%1$s/run"
            """;

    private final Helper service;
    private final Path data;
    private final EngineSocket socket;

    private Engine(Helper service, Path data) {
        this.service = service;
        this.data = data;
        this.socket = new EngineSocket(service.folder().resolve(SOCKET));
    }

    /** Takes over the engine that an earlier agent left in the folder, or starts one. */
    static Engine in(Path folder, Path data) throws IOException {
        Optional<Helper> left = Helper.find(folder);
        if (left.isPresent()) {
            return new Engine(left.get(), data);
        }
        PrivateFiles.deleteTree(folder);
        PrivateFiles.deleteTree(data.resolve("downloads"));
        PrivateFiles.createDirectories(folder);
        // crun refuses a machine that has both versions of control groups.
        String runtime = Programs.findTool("runc").isPresent() ? "runc" : "crun";
        Map<String, String> variables = Map.of(
                "CONTAINERS_CONF",
                        Files.writeString(
                                        folder.resolve("containers.conf"),
                                        CONTAINERS_CONF.formatted(
                                                HOME,
                                                Programs.PATH,
                                                hardLimit("open files"),
                                                Math.min(hardLimit("processes"), mostProcessIds()),
                                                runtime))
                                .toString(),
                "CONTAINERS_STORAGE_CONF",
                        Files.writeString(folder.resolve("storage.conf"), STORAGE_CONF.formatted(HOME))
                                .toString(),
                // The logins of the node's own user are not the pods' to use.
                "REGISTRY_AUTH_FILE",
                        Files.writeString(folder.resolve("auth.json"), "{}").toString(),
                "HOME", folder.toString(),
                "TMPDIR",
                        PrivateFiles.createDirectories(data.resolve("downloads"))
                                .toString());
        Map<String, String> all = new HashMap<>(variables);
        System.getenv().forEach((name, value) -> {
            if (name.matches("(?i)(https?|no)_proxy")) {
                all.put(name, value);
            }
        });
        return new Engine(
                Helper.start(
                        folder,
                        Stream.concat(
                                        Stream.of(
                                                "unshare",
                                                "--mount",
                                                "--propagation",
                                                "slave",
                                                "sh",
                                                "-ec",
                                                SCRIPT,
                                                "sh",
                                                HOME.toString(),
                                                data.toString()),
                                        PRIVATE.stream().map(Path::toString))
                                .toList(),
                        all,
                        started -> new Engine(started, data).answers()),
                data);
    }

    EngineSocket socket() {
        return socket;
    }

    LinuxNamespaces.Of mounts() {
        return new LinuxNamespaces.Of(service.pid(), LinuxNamespaces.Kind.MNT);
    }

    /** Returns the container's id. */
    String create(byte[] spec) throws IOException {
        String id = socket.call("POST", "containers/create", spec).path("Id").asText();
        saveContainerList();
        return id;
    }

    /** Sets the container up without running its program, and returns its state. */
    JsonNode initialise(String id) throws IOException {
        socket.call("POST", "containers/" + id + "/init", new byte[0]);
        return stateOf(id);
    }

    void start(String id) throws IOException {
        socket.call("POST", "containers/" + id + "/start", new byte[0]);
    }

    JsonNode stateOf(String id) throws IOException {
        return socket.get("containers/" + id + "/json").path("State");
    }

    /** Kills it too. A failure is logged, and left to the next agent. */
    void remove(String id) {
        try {
            socket.call("DELETE", "containers/" + id + "?force=true&timeout=0&ignore=true&depend=true", new byte[0]);
            saveContainerList();
        } catch (IOException e) {
            LOG.warn("Could not remove container {}: {}", id, PrivateFiles.reason(e));
        }
    }

    /** Also those that only the saved list knows. */
    void removeAllBut(Set<String> kept) throws IOException {
        for (JsonNode container : socket.get("containers/json?all=true&external=true")) {
            if (!kept.contains(container.path("Id").asText())) {
                remove(container.path("Id").asText());
            }
        }
    }

    private synchronized void saveContainerList() throws IOException {
        Path list = Path.of("/proc/" + service.pid() + "/root" + HOME, "storage/overlay-containers", CONTAINER_LIST);
        if (Files.exists(list)) {
            PrivateFiles.write(data.resolve(CONTAINER_LIST), Files.readAllBytes(list));
        }
    }

    private boolean answers() {
        try {
            return socket.get("images/json").isArray();
        } catch (IOException e) {
            return false;
        }
    }

    /** Podman lowers its own limit on processes to this. */
    private static long mostProcessIds() throws IOException {
        return Long.parseLong(
                Files.readAllLines(Path.of("/proc/sys/kernel/pid_max")).get(0).strip());
    }

    /** Podman would ask for more than a confined agent may give. */
    private static long hardLimit(String name) throws IOException {
        String limit = Files.readAllLines(Path.of("/proc/self/limits")).stream()
                .filter(line -> line.startsWith("Max " + name))
                .map(line -> line.split(" {2,}", -1)[2])
                .findFirst()
                .orElse("unlimited");
        return limit.equals("unlimited") ? 1 << 20 : Math.min(1 << 20, Long.parseLong(limit));
    }
}
