package dev.stark.api.apply;

import static dev.stark.domain.decision.Rejections.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pod.PodPlacer;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.Refusal;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.volume.CreateVolume;
import dev.stark.schemas.volume.Volume;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Chooses the node of each new volume that one request claims for one namespace, and ties workloads to their volumes' node.
 * Volumes that workloads mount together go to one node, which must suit all those workloads. So all claims and workloads are
 * added before any is placed.
 */
final class VolumePlacement {
    private final String namespace;
    private final State state;
    private final PlacementCandidates candidates;

    /** From a claimed volume's name to whether it is exclusive. */
    private final Map<String, Boolean> claimed = new HashMap<>();

    private final List<PodSpec> workloads = new ArrayList<>();
    private final Map<String, Volume> planned = new HashMap<>();

    VolumePlacement(String namespace, State state, PlacementCandidates candidates) {
        this.namespace = namespace;
        this.state = state;
        this.candidates = candidates;
    }

    void addClaim(String name, boolean exclusive) {
        claimed.put(name, exclusive);
    }

    boolean isClaimed(String name) {
        return claimed.containsKey(name);
    }

    /** @param spec as it would run, in its image or not */
    void addWorkload(PodSpec spec) {
        workloads.add(spec);
    }

    /** The step for a claim. For a volume that exists, it changes nothing. */
    CreateVolume command(String name, Consumer<String> warn) {
        Volume volume = volume(name);
        if (volume.getExclusive() != Boolean.TRUE.equals(claimed.get(name))) {
            warn.accept("its volume " + (volume.getExclusive() ? "is" : "is not") + " exclusive, which cannot change");
        }
        if (planned.containsKey(name) && workloads.stream().noneMatch(spec -> Volumes.isMounted(name, spec))) {
            warn.accept("nothing that is applied with it mounts it; it is on node " + nameOf(volume.getNodeId())
                    + ", where its pods will have to run");
        }
        return new CreateVolume(
                volume.getId(), name, volume.getNodeId(), namespace, volume.getMayAdopt(), volume.getExclusive());
    }

    /** Gives the spec its volumes' node, and notes in each mount which volume it means. */
    void pin(PodSpec spec) {
        for (VolumeMount mount : Containers.mounts(spec).toList()) {
            String name = mount.getVolume();
            if (name != null) {
                Volume volume = volume(name);
                UUID node = requireNonNullElse(spec.getNodeId(), volume.getNodeId());
                if (!node.equals(volume.getNodeId())) {
                    throw Refusal.ofStatus(
                            409,
                            "volume %s is on node %s, but the pod or another of its volumes is on node %s"
                                    .formatted(quote(name), nameOf(volume.getNodeId()), nameOf(node)));
                }
                spec.setNodeId(node);
                Volumes.bind(mount, volume);
            }
        }
    }

    private Volume volume(String name) {
        return existing(name).orElseGet(() -> {
            if (!isClaimed(name)) {
                throw Refusal.invalid(
                        "volumeMounts",
                        "namespace %s has no volume %s; apply its claim, or give the nodeId of a shared volume"
                                .formatted(quote(namespace), quote(name)));
            }
            if (!planned.containsKey(name)) {
                place(mountedTogetherWith(name));
            }
            return requireNonNull(planned.get(name));
        });
    }

    private Optional<Volume> existing(String name) {
        List<Volume> found = state.nodes().keys("").stream()
                .flatMap(node -> state.volumes().get(node + Table.key(name)).stream())
                .filter(volume -> namespace.equals(volume.getNamespace()))
                .toList();
        if (found.size() > 1) {
            throw Refusal.ofStatus(
                    409,
                    "volume %s is on the nodes %s; delete all but one"
                            .formatted(
                                    quote(name),
                                    Rejections.some(found.stream()
                                            .map(volume -> nameOf(volume.getNodeId()))
                                            .toList())));
        }
        return found.stream().findFirst();
    }

    private Set<String> mountedTogetherWith(String name) {
        Set<String> group = new HashSet<>(Set.of(name));
        while (group.addAll(usersOf(group).stream()
                .flatMap(spec -> Volumes.namesIn(spec).stream())
                .toList())) {
            // Each round adds the other volumes of the workloads found so far.
        }
        return group;
    }

    private List<PodSpec> usersOf(Set<String> volumes) {
        return workloads.stream()
                .filter(spec -> !Collections.disjoint(volumes, Volumes.namesIn(spec)))
                .toList();
    }

    private void place(Set<String> group) {
        UUID node = group.stream()
                .sorted()
                .flatMap(name -> existing(name).stream())
                .findFirst()
                .map(Volume::getNodeId)
                .orElseGet(() -> choose(group));
        group.stream()
                .filter(name -> isClaimed(name) && existing(name).isEmpty())
                .forEach(name -> planned.put(
                        name,
                        new Volume(
                                UUID.randomUUID(),
                                name,
                                node,
                                namespace,
                                Instant.EPOCH,
                                false,
                                Boolean.TRUE.equals(claimed.get(name)))));
    }

    /** Best is a node that still has the data of a deleted volume, then one with room, then one that runs images. */
    private UUID choose(Set<String> group) {
        List<PodSpec> users = usersOf(group);
        boolean exclusive = group.stream().anyMatch(name -> claimed.getOrDefault(name, false));
        Resources requests =
                users.stream().map(PodSpec::getRequests).reduce(ResourceAmounts.none(), ResourceAmounts::plus);
        return candidates.suiting(PodRules.specOf(List.of())).stream()
                .filter(candidate -> users.stream().allMatch(spec -> PodPlacer.suits(nodeOf(candidate), spec)))
                .filter(candidate -> !exclusive || has(candidate, AgentFeature.EXCLUSIVE_VOLUMES))
                .min(Comparator.<Candidate, Boolean>comparing(candidate -> !hasDataOf(group, candidate))
                        .thenComparing(candidate -> !ResourceAmounts.fits(requests, candidate.getFree()))
                        .thenComparing(candidate -> !has(candidate, AgentFeature.IMAGES))
                        .thenComparing(Candidate::getPods)
                        .thenComparing(candidate -> candidate.getNode().getNodeName()))
                .orElseThrow(() -> noNode(users, exclusive))
                .getNode()
                .getNodeId();
    }

    private static Refusal noNode(List<PodSpec> users, boolean exclusive) {
        List<String> needs = new ArrayList<>();
        Stream.concat(
                        users.stream().flatMap(spec -> AgentFeature.neededBy(spec).stream()),
                        exclusive ? Stream.of(AgentFeature.EXCLUSIVE_VOLUMES) : Stream.empty())
                .distinct()
                .forEach(feature -> needs.add(feature.description()));
        if (users.stream()
                .anyMatch(spec -> spec.getNodeId() != null
                        || !spec.getNodeSelector().isEmpty()
                        || !Containers.hostPorts(spec).isEmpty())) {
            needs.add("the name, labels and host ports that its pods ask for");
        }
        return Refusal.ofStatus(
                409,
                "a new volume needs an online node"
                        + (needs.isEmpty() ? "" : " that has " + String.join(" and ", needs))
                        + "; start one, and apply again");
    }

    private boolean hasDataOf(Set<String> group, Candidate candidate) {
        return group.stream()
                .flatMap(name ->
                        state.leftVolumes().get(Table.key(candidate.getNode().getNodeId(), name)).stream())
                .anyMatch(left -> namespace.equals(left.getNamespace()));
    }

    private boolean has(Candidate candidate, AgentFeature feature) {
        return feature.isIn(nodeOf(candidate).getProfile());
    }

    private Node nodeOf(Candidate candidate) {
        return state.nodes().require(Table.key(candidate.getNode().getNodeId()));
    }

    private String nameOf(UUID node) {
        return quote(state.nodes().get(Table.key(node)).map(Node::getName).orElse(node.toString()));
    }
}
