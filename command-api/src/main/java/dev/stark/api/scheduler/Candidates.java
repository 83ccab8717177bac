package dev.stark.api.scheduler;

import dev.stark.api.gateway.Presence;
import dev.stark.domain.namespace.Amounts;
import dev.stark.domain.pod.Placer;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;

/** The nodes that a command may place pods on. */
public final class Candidates {
    private final ReadModels reads;
    private final Presence presence;

    public Candidates(ReadModels reads, Presence presence) {
        this.reads = reads;
        this.presence = presence;
    }

    public List<Candidate> suiting(PodSpec spec) {
        return presence.online().stream()
                .flatMap(id -> reads.node(id).stream())
                .filter(node -> Placer.suits(node, spec))
                .map(this::candidate)
                .toList();
    }

    private Candidate candidate(Node node) {
        Resources load = reads.nodeLoad(node.getId());
        return new Candidate(
                new Placement(node.getId(), node.getName(), node.getPublicKey()),
                Amounts.minus(node.getProfile().getAllocatable(), load),
                load.getPods());
    }
}
