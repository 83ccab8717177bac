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
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the containers of a pod share: users, a network, a host name, IPC and /dev/shm. As in Kubernetes, a container that only
 * pauses keeps the namespaces while the others restart.
 */
public final class PodEnclosure {
    private static final Logger LOG = LoggerFactory.getLogger(PodEnclosure.class);
    private static final String SAVED = "enclosure.json";

    /** @param number the pod's in its network */
    private record Saved(String container, int number) {}

    private final UUID podId;
    private final Helper holder;
    private final Engine engine;
    private final NamespaceNetwork network;
    private final Saved saved;

    private PodEnclosure(UUID podId, Helper holder, Engine engine, NamespaceNetwork network, Saved saved) {
        this.podId = podId;
        this.holder = holder;
        this.engine = engine;
        this.network = network;
        this.saved = saved;
    }

    static PodEnclosure create(PodFacts pod, Path folder, Engine engine, NamespaceNetwork network, int shmMegabytes)
            throws IOException {
        PrivateFiles.deleteTree(folder);
        String container = engine.create(Json.bytes(ContainerSpec.pause(pod.hostName(), shmMegabytes)));
        PodEnclosure enclosure = null;
        try {
            RuntimeDirectory.recordProcess(
                    PrivateFiles.createDirectories(folder),
                    engine.initialise(container).path("Pid").asLong());
            Helper holder = Helper.find(folder)
                    .orElseThrow(() -> new IOException("its pause container ended as it was set up"));
            enclosure = new PodEnclosure(pod.id(), holder, engine, network, new Saved(container, 0));
            engine.start(container);
            enclosure.mountSys();
            int number = network.join(pod.id(), pod.spec(), pod.service(), holder.pid());
            enclosure = new PodEnclosure(pod.id(), holder, engine, network, new Saved(container, number));
            enclosure.writeFiles(pod);
            return enclosure;
        } catch (IOException e) {
            Optional.ofNullable(enclosure).ifPresentOrElse(PodEnclosure::close, () -> engine.remove(container));
            throw e;
        }
    }

    /** The one that an earlier agent left in the folder. */
    static Optional<PodEnclosure> find(PodFacts pod, Path folder, Engine engine, NamespaceNetwork network)
            throws IOException {
        Optional<Helper> holder = Helper.find(folder);
        Saved saved = savedIn(folder).orElse(null);
        if (holder.isEmpty() || saved == null || !network.rejoin(pod.id(), pod.spec(), pod.service(), saved.number())) {
            return Optional.empty();
        }
        return Optional.of(new PodEnclosure(pod.id(), holder.get(), engine, network, saved));
    }

    public Path folder() {
        return holder.folder();
    }

    /** The id of the pause container of the enclosure in this folder. */
    static Optional<String> containerIn(Path folder) {
        return savedIn(folder).map(Saved::container);
    }

    private static Optional<Saved> savedIn(Path folder) {
        try {
            return Json.parse(Files.readAllBytes(folder.resolve(SAVED)), Saved.class);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** The id of its pause container. */
    String container() {
        return saved.container();
    }

    public String address() {
        return NamespaceNetwork.addressOf(saved.number());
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
        engine.remove(saved.container());
    }

    LinuxNamespaces.Of network() {
        return new LinuxNamespaces.Of(holder.pid(), LinuxNamespaces.Kind.NET);
    }

    /** What each of its containers has mounted. */
    List<Launch.Mount> mounts() {
        return List.of(
                new Launch.Mount(staging().resolve("sys"), "/sys", false),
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

    /** Podman would show the node's own /sys, with its network devices. */
    private void mountSys() throws IOException {
        LinuxNamespaces.inside(List.of(network(), engine.mounts()), () -> {
            if (Files.exists(staging())) {
                Mounts.remove(staging());
            }
            Mounts.mount("tmpfs", staging(), "mode=700");
            Mounts.mount("sysfs", staging().resolve("sys"), null);
            return true;
        });
    }

    private void writeFiles(PodFacts pod) throws IOException {
        Map<String, String> files = Map.of(
                "hosts",
                "127.0.0.1 localhost\n::1 localhost\n" + address() + " " + pod.hostName() + "\n",
                "resolv.conf",
                "nameserver " + Addresses.ROUTER + "\nsearch " + HostNames.domain(pod.namespace()) + "\n",
                SAVED,
                Json.text(saved));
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
