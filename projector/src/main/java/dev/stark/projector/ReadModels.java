package dev.stark.projector;

import dev.stark.domain.Decider;
import dev.stark.domain.decision.Decision;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.PodHistoryEntry;
import dev.stark.schemas.store.SecretHistoryEntry;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;

/** The questions that the projected log can answer. An answer may be a moment old, so no invariant rests on one. */
public final class ReadModels {
    private final Rows rows;
    private final State state;
    private final ViewTables views;
    private final Decider decider = new Decider();

    ReadModels(Rows rows) {
        this.rows = rows;
        this.state = new State(rows);
        this.views = new ViewTables(rows);
    }

    /** To read, not to write. */
    public State state() {
        return state;
    }

    /** Whether sending the command is worth a round trip. */
    public boolean wouldChange(Command command) {
        return !rehearse(command).events().isEmpty();
    }

    /** What the decider would say, if it knew no more than the read models. */
    public Decision rehearse(Command command) {
        return decider.decide(rows, command);
    }

    public List<Pod> localRuns() {
        return state.pods().resolve(views.localRuns().list(""));
    }

    public Optional<EncryptedVersion> ciphertext(UUID secretId, int version) {
        return views.ciphertexts().get(SecretViews.keyOf(secretId, version));
    }

    public long secretCount(String namespace) {
        return views.secretCounts()
                .get(Table.key(namespace))
                .map(Count::getRows)
                .orElse(0L);
    }

    /** By secret id and version. */
    public Table<SecretHistoryEntry> secretHistory() {
        return views.secretHistory();
    }

    /** Where the service with this id is, or was. */
    public Optional<ServiceAddress> serviceAddress(UUID id) {
        return views.serviceIds()
                .get(Table.key(id))
                .map(pointer -> Table.parts(pointer.getKey()))
                .map(parts -> new ServiceAddress(parts.get(0), new Owner(id, parts.get(1))));
    }

    public Optional<Pod> pod(UUID id) {
        return views.podIds().get(Table.key(id)).flatMap(pointer -> state.pods().get(pointer.getKey()));
    }

    /** True if the pod is stopping, finished or removed. An unknown pod is removed if the log is read past the revision. */
    public boolean isPastRunning(String namespace, UUID podId, long revision) {
        boolean readThatFar = state.heads()
                .get(Table.key(namespace))
                .filter(head -> head.getSequence() >= revision)
                .isPresent();
        return state.pods()
                .get(Table.key(namespace, podId))
                .map(pod -> !PodLifecycle.isLive(pod))
                .orElse(readThatFar);
    }

    public List<PodHistoryEntry> podHistory(UUID id) {
        return views.podHistory().list(Table.key(id));
    }

    public List<Pod> podsOfNode(UUID nodeId) {
        return state.pods().resolve(views.podsOfNode().list(Table.key(nodeId)));
    }

    public List<Pod> pendingPods() {
        return state.pods().resolve(views.pendingPods().list(""));
    }

    /**
     * Pods that finished more than the retention from now, before it or, by a wrong clock, after it. A lost pod is left out
     * while its node may return: its record is what says that it holds its secrets. So is a job, whose record says that it has run.
     */
    public List<Pod> podsToRemove(Instant now, Duration retention, int limit) {
        String from = Table.ordered(Math.max(0, now.minus(retention).toEpochMilli()));
        String until = Table.ordered(now.plus(retention).toEpochMilli());
        List<Pod> due = new ArrayList<>();
        views.finishedPods().scanLazily("", (key, pointer) -> {
            if (key.compareTo(from) < 0 || key.compareTo(until) > 0) {
                state.pods()
                        .get(pointer.get().getKey())
                        .filter(pod -> !awaitsItsNode(pod) && !PodLifecycle.holdsItsName(pod, state))
                        .ifPresent(due::add);
            }
            return due.size() < limit;
        });
        return due;
    }

    public Optional<ByteBuffer> bundle(PackRef pack) {
        return views.bundles().get(Table.key(pack.getSha256())).map(PackRegistered::getBundle);
    }

    public Optional<Node> node(UUID id) {
        return state.nodes().get(Table.key(id));
    }

    public Optional<Node> nodeByName(String name) {
        return state.nodeNames()
                .get(Table.key(name))
                .flatMap(pointer -> state.nodes().get(pointer.getKey()));
    }

    public Optional<Node> nodeByNameOrId(String text) {
        return state.nodes().get(Table.key(text.toLowerCase(Locale.ROOT))).or(() -> nodeByName(text));
    }

    public Resources nodeLoad(UUID id) {
        return views.nodeLoads().get(Table.key(id)).orElseGet(ResourceAmounts::none);
    }

    public boolean isDeletedNode(UUID id) {
        return views.deletedNodes().get(Table.key(id)).isPresent();
    }

    public List<NodeDeleted> deletedNodes() {
        return views.deletedNodes().list("");
    }

    public boolean awaitsItsNode(Pod pod) {
        return PodLifecycle.isLost(pod, state)
                && Optional.ofNullable(pod.getPlacement())
                        .flatMap(node -> node(node.getNodeId()))
                        .isPresent();
    }

    /** A service's stream, id and name. */
    public record ServiceAddress(String namespace, Owner service) {}
}
