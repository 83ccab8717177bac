package dev.stark.agent.network;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.crypto.Digests;
import dev.stark.protocol.link.Profile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** The networks of this node's pods with images, one for each namespace. */
public final class Networks {
    private final Path runtimeDirectory;
    private final Path mountPoint;
    private final HostResolver resolver;
    private final String publishAddress;
    private final Profile.Range ports;
    private final Map<String, NamespaceNetwork> networks = new ConcurrentHashMap<>();
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(task -> {
        Thread updater = new Thread(task, "stark-networks");
        updater.setDaemon(true);
        return updater;
    });

    /**
     * @param mountPoint an empty directory that every user can reach
     * @param ports those that pods may publish
     */
    public Networks(
            Path runtimeDirectory, Path mountPoint, HostResolver resolver, String publishAddress, Profile.Range ports) {
        this.runtimeDirectory = runtimeDirectory;
        this.mountPoint = mountPoint;
        this.resolver = resolver;
        this.publishAddress = publishAddress;
        this.ports = ports;
    }

    /** The path of a socket is short, so the folder is not named after the namespace itself. */
    public NamespaceNetwork of(String namespace) {
        String digest = HexFormat.of().formatHex(Digests.sha256(namespace.getBytes(UTF_8)), 0, 12);
        return networks.computeIfAbsent(
                namespace, any -> new NamespaceNetwork(namespace, runtimeDirectory.resolve("net-" + digest), this));
    }

    /** Call once all kept pods have rejoined. */
    public void settle() throws IOException {
        for (NamespaceNetwork network : networks.values()) {
            network.settle();
        }
    }

    public boolean uses(Path folder) {
        return networks.values().stream().anyMatch(network -> network.uses(folder));
    }

    /** The last guard: the range may have changed since the pod was placed. */
    String addressFor(int port) throws IOException {
        if (!ports.has(port)) {
            throw new IOException("port " + port + " is not in the node's --port-range");
        }
        return publishAddress;
    }

    Path mountPoint() {
        return mountPoint;
    }

    HostResolver resolver() {
        return resolver;
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    Future<?> after(Duration delay, Runnable task) {
        return thread.schedule(task, delay.toMillis(), TimeUnit.MILLISECONDS);
    }
}
