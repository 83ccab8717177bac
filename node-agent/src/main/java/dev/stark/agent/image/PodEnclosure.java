package dev.stark.agent.image;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.Descriptor;
import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.agent.linux.Mounts;
import dev.stark.agent.network.Addresses;
import dev.stark.agent.network.HostNames;
import dev.stark.agent.network.NamespaceNetwork;
import dev.stark.agent.process.Helper;
import dev.stark.agent.process.Launch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the containers of a pod share: a network, IPC and /dev/shm. A process that only sleeps keeps the namespaces while containers
 * restart. They belong to the node's root, so root in a container cannot change its address or its routes.
 */
public final class PodEnclosure {
    private static final Logger LOG = LoggerFactory.getLogger(PodEnclosure.class);
    private static final String NUMBER_FILE = "number";

    /** Any user of the pod may listen on a low port, and ping. */
    private static final String SCRIPT = """
            echo 0 >/proc/sys/net/ipv4/ip_unprivileged_port_start
            echo 0 2147483647 >/proc/sys/net/ipv4/ping_group_range
            exec sleep infinity
            """;

    private final UUID podId;
    private final Helper holder;
    private final Engine engine;
    private final NamespaceNetwork network;
    private final int number;

    private PodEnclosure(UUID podId, Helper holder, Engine engine, NamespaceNetwork network, int number) {
        this.podId = podId;
        this.holder = holder;
        this.engine = engine;
        this.network = network;
        this.number = number;
    }

    static PodEnclosure create(PodFacts pod, Path folder, Engine engine, NamespaceNetwork network, int shmMegabytes)
            throws IOException {
        PrivateFiles.deleteTree(folder);
        Helper holder = Helper.start(
                folder,
                List.of("unshare", "--net", "--ipc", "sh", "-ec", SCRIPT),
                Map.of(),
                started -> started.program().equals("sleep"));
        PodEnclosure enclosure = new PodEnclosure(pod.id(), holder, engine, network, 0);
        try {
            enclosure.mountFileSystems(shmMegabytes);
            enclosure = new PodEnclosure(
                    pod.id(), holder, engine, network, network.join(pod.id(), pod.spec(), pod.service(), holder.pid()));
            enclosure.writeFiles(pod);
            return enclosure;
        } catch (IOException e) {
            enclosure.close();
            throw e;
        }
    }

    public String address() {
        return NamespaceNetwork.addressOf(number);
    }

    public boolean isIntact() {
        return holder.runs() && network.has(podId);
    }

    public void setReady(boolean ready) {
        network.setReady(podId, ready);
    }

    /** Blocks. Its containers must have ended. */
    public void close() {
        network.leave(podId);
        try {
            inEngine(() -> {
                if (Files.exists(staging())) {
                    Mounts.remove(staging());
                }
                return true;
            });
        } catch (IOException e) {
            LOG.warn("Could not unmount the files of pod {}: {}", podId, PrivateFiles.reason(e));
        }
        holder.end();
    }

    LinuxNamespaces.Of namespace(LinuxNamespaces.Kind kind) {
        return new LinuxNamespaces.Of(holder.pid(), kind);
    }

    /** What each of its containers has mounted. */
    List<Launch.Mount> mounts() {
        return List.of(
                new Launch.Mount(staging().resolve("sys"), "/sys", false),
                new Launch.Mount(staging().resolve("mqueue"), "/dev/mqueue", true),
                new Launch.Mount(staging().resolve("shm"), "/dev/shm", true),
                new Launch.Mount(holder.folder().resolve("hosts"), "/etc/hosts", false),
                new Launch.Mount(holder.folder().resolve("resolv.conf"), "/etc/resolv.conf", false));
    }

    /** Finds a file in the engine's view of the node. */
    interface Finder {
        Descriptor open() throws IOException;
    }

    /** Mounts the file where no pod can rename it, and returns that path, which takes the place of any that had this name. */
    Path pin(String name, Finder finder) throws IOException {
        Path pinned = staging().resolve(name);
        return inEngine(() -> {
            if (Files.exists(pinned)) {
                Mounts.remove(pinned);
            }
            try (Descriptor file = finder.open()) {
                Mounts.bind(file, pinned);
            }
            return pinned;
        });
    }

    /** A container could mount none of these by itself, as it does not own the namespaces that they show. */
    private void mountFileSystems(int shmMegabytes) throws IOException {
        LinuxNamespaces.inside(
                List.of(namespace(LinuxNamespaces.Kind.NET), namespace(LinuxNamespaces.Kind.IPC), engine.mounts()),
                () -> {
                    if (Files.exists(staging())) {
                        Mounts.remove(staging());
                    }
                    Mounts.mount("tmpfs", staging(), "mode=700");
                    Mounts.mount("sysfs", staging().resolve("sys"), null);
                    Mounts.mount("mqueue", staging().resolve("mqueue"), null);
                    Mounts.mount("tmpfs", staging().resolve("shm"), "mode=1777,size=" + shmMegabytes + "m");
                    return true;
                });
    }

    private void writeFiles(PodFacts pod) throws IOException {
        Map<String, String> files = Map.of(
                "hosts",
                "127.0.0.1 localhost\n::1 localhost\n" + address() + " " + pod.hostName() + "\n",
                "resolv.conf",
                "nameserver " + Addresses.ROUTER + "\nsearch " + HostNames.domain(pod.namespace()) + "\n",
                NUMBER_FILE,
                Integer.toString(number));
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.setAttribute(
                    Files.writeString(holder.folder().resolve(file.getKey()), file.getValue()), "unix:mode", 0644);
        }
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private <T> T inEngine(LinuxNamespaces.Work<T> work) throws IOException {
        return LinuxNamespaces.inside(List.of(engine.mounts()), work);
    }

    private Path staging() {
        return Engine.HOME.resolve("pods").resolve(podId.toString());
    }
}
