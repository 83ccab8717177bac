package dev.stark.api;

import dev.stark.api.access.SignInLinks;
import dev.stark.api.health.Health;
import dev.stark.api.node.NodeRoutes;
import dev.stark.crypto.Bearer;
import dev.stark.domain.node.Nodes;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.gateway.NodePresence;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.node.DeleteNode;
import java.util.Map;
import java.util.UUID;

/** What {@code stark dev} does without a request: it enrols the node in its own process, and offers a link to the console. */
public final class DevAccess {
    private final ReadModels reads;
    private final CommandBus bus;
    private final NodePresence presence;
    private final NodeRoutes nodes;
    private final SignInLinks links;
    private final Health health;

    DevAccess(
            ReadModels reads,
            CommandBus bus,
            NodePresence presence,
            NodeRoutes nodes,
            SignInLinks links,
            Health health) {
        this.reads = reads;
        this.bus = bus;
        this.presence = presence;
        this.nodes = nodes;
        this.links = links;
        this.health = health;
    }

    /** The end of the console's address, which signs in with this token once. */
    public String signInLink(String token) {
        return "/#link=" + links.offer(token);
    }

    public void beReadyOnlyWithANode() {
        health.alsoRequire(() -> !presence.online().isEmpty());
    }

    /** For a node inside this process. Any node of that name is deleted first, as its key is lost. */
    public String joinTokenReplacing(String name) {
        reads.nodeByName(name)
                .ifPresent(lost -> bus.send(Sender.system(), State.CLUSTER_STREAM, new DeleteNode(lost.getId()))
                        .join());
        return nodes.issueToken(Sender.system(), Bearer.randomBits(), name, Map.of(), Nodes.DEFAULT_TOKEN_LIFE)
                .join()
                .token();
    }

    public boolean hasNode(UUID id) {
        return reads.node(id).isPresent();
    }

    public boolean isOnline(UUID nodeId) {
        return presence.isOnline(nodeId);
    }
}
