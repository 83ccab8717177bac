package dev.stark.domain.volume;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;
import static java.util.Objects.requireNonNull;

import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.volume.CreateVolume;
import dev.stark.schemas.volume.DeleteVolume;
import dev.stark.schemas.volume.TransferVolume;
import dev.stark.schemas.volume.Volume;
import dev.stark.schemas.volume.VolumeCreated;
import dev.stark.schemas.volume.VolumeDeleted;
import dev.stark.schemas.volume.VolumeTransferred;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The records of volumes. Their contents are the nodes' affair. */
public final class Volumes {
    static final int MAX_ON_A_NODE = 1000;

    private Volumes() {}

    public static void register(Handlers on) {
        on.kind("volume", State::volumes, (volume, state, at) -> summarise(volume, state));
        on.decide(CreateVolume.class, Volumes::create);
        on.decide(
                DeleteVolume.class,
                (command, changes) -> emitFor(
                        command.getNodeId(),
                        command.getName(),
                        command.getId(),
                        changes,
                        volume -> new VolumeDeleted(volume, command.getPurge())));
        on.decide(
                TransferVolume.class,
                (command, changes) -> emitFor(
                        command.getNodeId(),
                        command.getName(),
                        null,
                        changes,
                        volume -> new VolumeTransferred(volume, command.getUpload())));
        on.event(
                VolumeCreated.class,
                body -> describeVolume("volume.created", body.getVolume()),
                (body, event, state) -> state.volumes().put(keyOf(body.getVolume()), body.getVolume()));
        on.event(
                VolumeDeleted.class,
                body -> describeVolume(body.getPurge() ? "volume.purged" : "volume.deleted", body.getVolume()),
                (body, event, state) -> {
                    state.volumes().delete(keyOf(body.getVolume()));
                    // Even after a purge, which the node may have failed to carry out.
                    state.leftVolumes().put(keyOf(body.getVolume()), body.getVolume());
                });
        on.event(
                VolumeTransferred.class,
                body -> describeVolume(body.getUpload() ? "volume.upload" : "volume.download", body.getVolume()));
    }

    public static boolean admits(@Nullable String volumeNamespace, String podNamespace) {
        return volumeNamespace == null || volumeNamespace.equals(podNamespace);
    }

    /** Whether the volume that has a mount's name today is one that the mount can mean. */
    public static boolean matches(VolumeMount mount, @Nullable String volumeNamespace, String podNamespace) {
        return mount.getOwnVolume() ? podNamespace.equals(volumeNamespace) : admits(volumeNamespace, podNamespace);
    }

    /** Notes in the mount which volume its name stands for, as the name may later pass to another. */
    public static void bind(VolumeMount mount, Volume volume) {
        mount.setOwnVolume(volume.getNamespace() != null);
        mount.setExclusive(volume.getExclusive());
    }

    /** A spec of format 1 does not say whose its volumes are, which is no reason to replace its pods. */
    public static boolean isUnchanged(PodSpec stored, PodSpec applied) {
        PodSpec unbound = Wire.decode(PodSpec.class, Wire.encode(applied));
        Containers.mounts(unbound).forEach(mount -> mount.setOwnVolume(false));
        return stored.equals(applied) || stored.equals(unbound);
    }

    public static List<String> namesIn(PodSpec spec) {
        return Containers.mounts(spec)
                .map(VolumeMount::getVolume)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    }

    /** A second replica on an exclusive volume would wait for ever. */
    public static Optional<Rejection> checkReplicas(PodSpec template, int replicas) {
        return Containers.mounts(template)
                .filter(mount -> mount.getExclusive() && replicas > 1)
                .findFirst()
                .map(mount -> Rejections.of(
                        RejectionCode.CONFLICT,
                        "volume %s is exclusive, so a service that mounts it can have only one replica"
                                .formatted(quote(requireNonNull(mount.getVolume())))));
    }

    public static boolean isMounted(String volume, PodSpec spec) {
        return Containers.mounts(spec).anyMatch(mount -> volume.equals(mount.getVolume()));
    }

    public static Rejection notFound(String name, String node) {
        return Rejections.of(
                RejectionCode.NOT_FOUND, "volume %s does not exist on node %s".formatted(quote(name), quote(node)));
    }

    /**
     * Whether a pod on this node could mount the volume. Pods and volumes are in different streams, so this is a
     * courtesy to the caller: the node checks again before each start.
     *
     * @param shared whether a volume of no namespace counts, which holds what any namespace wrote
     */
    public static Optional<Rejection> checkMount(
            String name, Node node, String namespace, boolean shared, State state) {
        Predicate<Node> has = holder -> state.volumes()
                .get(Table.key(holder.getId(), name))
                .filter(volume -> namespace.equals(volume.getNamespace()) || (shared && volume.getNamespace() == null))
                .isPresent();
        if (has.test(node)) {
            return Optional.empty();
        }
        List<String> elsewhere = state.nodes().list("").stream()
                .filter(has)
                .map(other -> quote(other.getName()))
                .toList();
        return Optional.of(
                elsewhere.isEmpty()
                        ? Rejections.of(
                                RejectionCode.NOT_FOUND,
                                "node %s has no volume %s that namespace %s may mount; create it first"
                                        .formatted(quote(node.getName()), quote(name), quote(namespace)))
                        : Rejections.of(
                                RejectionCode.CONFLICT,
                                "volume %s is on node %s, but the pod is for node %s; a pod must run where its volumes are"
                                        .formatted(quote(name), Rejections.some(elsewhere), quote(node.getName()))));
    }

    private static Verdict create(CreateVolume command, Changes changes) {
        State state = changes.state();
        Node node = state.nodes().get(Table.key(command.getNodeId())).orElse(null);
        if (node == null) {
            return Verdict.notFound("node", command.getNodeId(), changes.stream());
        }
        Optional<Volume> same = state.volumes()
                .get(Table.key(node.getId(), command.getName()))
                .filter(found -> found.getId().equals(command.getId()));
        if (same.isPresent()) {
            return Verdict.accept(same.get());
        }
        if (command.getExclusive() && !AgentFeature.EXCLUSIVE_VOLUMES.isIn(node.getProfile())) {
            return Verdict.conflict("node %s cannot keep a volume exclusive; upgrade its agent and start it"
                    .formatted(quote(node.getName())));
        }
        Volume volume = new Volume(
                command.getId(),
                command.getName(),
                node.getId(),
                command.getNamespace(),
                changes.now(),
                command.getMayAdopt(),
                command.getExclusive());
        boolean leftByAnother = !command.getMayAdopt()
                && state.leftVolumes()
                        .get(keyOf(volume))
                        .filter(left -> !Objects.equals(left.getNamespace(), volume.getNamespace()))
                        .isPresent();
        if (leftByAnother || state.volumes().get(keyOf(volume)).isPresent()) {
            return Verdict.conflict(
                    "volume %s already exists on node %s".formatted(quote(volume.getName()), quote(node.getName())));
        }
        if (state.volumes().list(Table.key(node.getId())).size() >= MAX_ON_A_NODE) {
            return Verdict.conflict("a node may have at most " + MAX_ON_A_NODE + " volumes");
        }
        changes.emit(new VolumeCreated(volume));
        return Verdict.accept(volume);
    }

    private static Verdict emitFor(
            UUID nodeId, String name, @Nullable UUID id, Changes changes, Function<Volume, SpecificRecord> event) {
        Optional<Volume> volume = changes.state()
                .volumes()
                .get(Table.key(nodeId, name))
                .filter(found -> id == null || id.equals(found.getId()));
        volume.map(event).ifPresent(changes::emit);
        if (volume.isPresent()) {
            return Verdict.accept(volume.get());
        }
        Optional<Node> node = changes.state().nodes().get(Table.key(nodeId));
        return Verdict.reject(notFound(name, node.map(Node::getName).orElse(nodeId.toString())));
    }

    private static String keyOf(Volume volume) {
        return Table.key(volume.getNodeId(), volume.getName());
    }

    private static EventDescription describeVolume(String action, Volume volume) {
        UUID node = volume.getNodeId();
        return describe(action, "on node " + node, "volume/" + volume.getName(), "node/" + node)
                .inNamespace(volume.getNamespace());
    }

    private static ResourceSummary summarise(Volume volume, State state) {
        Node node = state.nodes().require(Table.key(volume.getNodeId()));
        return ResourceSummary.of(volume.getNamespace(), volume.getName()).with("node", node.getName());
    }
}
