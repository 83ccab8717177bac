package dev.stark.decider.scheduler;

import dev.stark.domain.container.Containers;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodPlacer;
import dev.stark.events.command.OnlineNodes;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;

/** The nodes that a command may place pods on. */
public final class PlacementCandidates {
    private final ReadModels reads;
    private final OnlineNodes presence;

    public PlacementCandidates(ReadModels reads, OnlineNodes presence) {
        this.reads = reads;
        this.presence = presence;
    }

    public List<Candidate> suiting(PodSpec spec) {
        return presence.online().stream()
                .flatMap(id -> reads.node(id).stream())
                .filter(node -> PodPlacer.suits(node, spec))
                .map(node -> candidate(node, Containers.hostPorts(spec)))
                .toList();
    }

    /** Whether a node that the pod may be placed on runs images, be it online or not. */
    public boolean anyRunsImages(PodSpec spec) {
        return reads.state().nodes().list("").stream()
                .anyMatch(node -> AgentFeature.IMAGES.isIn(node.getProfile()) && PodPlacer.selects(spec, node));
    }

    private List<Integer> taken(Node node, List<Integer> ports) {
        return ports.isEmpty()
                ? List.of()
                : reads.podsOfNode(node.getId()).stream()
                        .filter(pod -> !PodLifecycle.isFinished(pod))
                        .flatMap(pod -> Containers.hostPorts(pod.getSpec()).stream())
                        .filter(ports::contains)
                        .distinct()
                        .toList();
    }

    private Candidate candidate(Node node, List<Integer> ports) {
        Resources load = reads.nodeLoad(node.getId());
        return new Candidate(
                new Placement(node.getId(), node.getName(), node.getPublicKey()),
                ResourceAmounts.minus(node.getProfile().getAllocatable(), load),
                load.getPods(),
                taken(node, ports));
    }
}
