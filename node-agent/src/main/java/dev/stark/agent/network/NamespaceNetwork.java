package dev.stark.agent.network;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.container.Containers;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.Port;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The pods with images that one namespace has on this node, and the names that they can look up. It has a router for as long as
 * it has a pod. Joining and leaving block; the other changes reach the router a moment later.
 */
public final class NamespaceNetwork {
    private static final Logger LOG = LoggerFactory.getLogger(NamespaceNetwork.class);
    private static final Duration LOOKUP_INTERVAL = Duration.ofSeconds(1);

    private final String namespace;
    private final Path folder;
    private final Networks node;
    private final ConcurrentMap<UUID, Member> members = new ConcurrentHashMap<>();
    private final Map<String, String> addresses = new HashMap<>();
    private final AtomicBoolean updateIsDue = new AtomicBoolean();
    private volatile List<ExternalTarget> targets = List.of();
    private volatile @Nullable Router router;
    private Future<?> nextLookup = CompletableFuture.allOf();
    private int lastNumber = Addresses.FIRST_POD - 1;

    NamespaceNetwork(String namespace, Path folder, Networks node) {
        this.namespace = namespace;
        this.folder = folder;
        this.node = node;
    }

    /**
     * Gives the pod an address and opens its published ports. Returns its number.
     *
     * @param pid a process in the pod's network namespace
     */
    public synchronized int join(UUID podId, PodSpec spec, @Nullable String service, long pid) throws IOException {
        Router joined = router();
        Member member = new Member(
                freeNumber(), spec.getLabels(), service, Containers.ports(spec).toList(), false);
        for (int port : Containers.hostPorts(spec)) {
            if (members.values().stream()
                    .flatMap(other -> other.ports().stream())
                    .anyMatch(other -> Objects.equals(other.getHostPort(), port))) {
                throw new IOException("port " + port + " of the node is in use");
            }
        }
        members.put(podId, member);
        try {
            joined.link(member, pid);
            for (Port port : published(member)) {
                joined.uplink()
                        .open(node.addressFor(requireNonNull(port.getHostPort())), port.getHostPort(), port.getUdp());
            }
            update();
        } catch (IOException e) {
            leave(podId);
            throw e;
        }
        return member.number();
    }

    /** For a pod that an earlier agent joined. It counts as ready until {@link #setReady} says otherwise. False if its router has died. */
    public synchronized boolean rejoin(UUID podId, PodSpec spec, @Nullable String service, int number) {
        if (router == null) {
            router = Router.find(folder).orElse(null);
        }
        if (router == null) {
            return false;
        }
        members.put(
                podId,
                new Member(
                        number,
                        spec.getLabels(),
                        service,
                        Containers.ports(spec).toList(),
                        true));
        lastNumber = Math.max(lastNumber, number);
        return true;
    }

    /** Closes the ports of pods that have not rejoined. The routes follow with the first pod's delivery. */
    synchronized void settle() throws IOException {
        Router present = router;
        if (present != null) {
            present.uplink()
                    .closeAllBut(members.values().stream()
                            .flatMap(member -> published(member).stream())
                            .map(Port::getHostPort)
                            .toList());
        }
    }

    /** The pod's link goes with its network namespace. */
    public synchronized void leave(UUID podId) {
        Member member = members.remove(podId);
        Router left = router;
        if (member == null || left == null) {
            return;
        }
        try {
            for (Port port : published(member)) {
                left.uplink().close(requireNonNull(port.getHostPort()), port.getUdp());
            }
        } catch (IOException e) {
            LOG.warn("Could not close a published port: {}", e.getMessage());
        }
        if (members.isEmpty()) {
            left.end();
            router = null;
        }
        updateSoon();
    }

    /** False once its router has died, or the pod joined one that has. */
    public boolean has(UUID podId) {
        Router present = router;
        return members.containsKey(podId) && present != null && present.runs();
    }

    /** Its router's folders start with the name of its own. */
    boolean uses(Path other) {
        return router != null && other.toString().startsWith(folder.toString());
    }

    public static String addressOf(int number) {
        return Addresses.ofPod(number);
    }

    public void setReady(UUID podId, boolean ready) {
        Member member = members.get(podId);
        if (member != null && member.ready() != ready && members.replace(podId, member, member.withReady(ready))) {
            updateSoon();
        }
    }

    public void setTargets(List<ExternalTarget> latest) {
        targets = latest;
        updateSoon();
    }

    private Router router() throws IOException {
        Router present = router;
        if (present != null && !present.runs()) {
            present.end();
            members.clear();
            present = null;
        }
        if (present == null) {
            try {
                present = Router.start(folder, node.mountPoint());
            } catch (IOException e) {
                throw new IOException("the namespace's network did not start: " + e.getMessage(), e);
            }
            router = present;
        }
        return present;
    }

    /** An address is not used again soon, as the router may still remember connections to it. */
    private int freeNumber() {
        do {
            lastNumber = lastNumber == Addresses.LAST_POD ? Addresses.FIRST_POD : lastNumber + 1;
        } while (members.values().stream().anyMatch(member -> member.number() == lastNumber));
        return lastNumber;
    }

    private static List<Port> published(Member member) {
        return member.ports().stream()
                .filter(port -> port.getHostPort() != null)
                .toList();
    }

    private void updateSoon() {
        if (!updateIsDue.getAndSet(true)) {
            node.after(Duration.ZERO, this::updateOrRetry);
        }
    }

    private synchronized void updateOrRetry() {
        updateIsDue.set(false);
        try {
            update();
        } catch (IOException e) {
            LOG.warn("Could not update the network of namespace {}: {}", namespace, PrivateFiles.reason(e));
            nextLookup = node.after(LOOKUP_INTERVAL, this::updateOrRetry);
        }
    }

    /** A host's addresses can change with no word from the server, so while there is one they are looked at again. */
    private void update() throws IOException {
        nextLookup.cancel(false);
        Router present = router;
        if (present == null || !present.runs()) {
            return;
        }
        List<ExternalTarget> now = targets;
        Routing routing = new Routing(
                namespace,
                members.values().stream()
                        .sorted(Comparator.comparing(Member::number))
                        .toList(),
                now,
                addresses);
        addresses.keySet().retainAll(routing.frontNames());
        present.update(routing.hosts(node.resolver()::addressesOf), routing.rules());
        if (now.stream().anyMatch(target -> target.getHost() != null)) {
            nextLookup = node.after(LOOKUP_INTERVAL, this::updateOrRetry);
        }
    }
}
