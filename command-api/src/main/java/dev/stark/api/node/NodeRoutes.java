package dev.stark.api.node;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.access.NodeTokens;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.node.Nodes;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.NodeProfiles;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.JoinTokenView;
import dev.stark.protocol.NodeView;
import dev.stark.protocol.link.Enrolment;
import dev.stark.protocol.link.JoinTokenText;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.EnrolNode;
import dev.stark.schemas.node.IssueJoinToken;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeProfile;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Nodes over REST: join tokens, enrolment, and the list. */
public final class NodeRoutes {
    private final ReadModels reads;
    private final CommandBus bus;
    private final NodePresence presence;
    private final ClusterKeys keys;
    private final Optional<String> pin;

    public NodeRoutes(ReadModels reads, CommandBus bus, NodePresence presence, ClusterKeys keys, Optional<String> pin) {
        this.reads = reads;
        this.bus = bus;
        this.presence = presence;
        this.keys = keys;
        this.pin = pin;
    }

    /** @throws Refusal if there is no node of this name or id */
    public static Node resolve(ReadModels reads, String nameOrId) {
        if (!NameRule.NODE.accepts(nameOrId.toLowerCase(Locale.ROOT))) {
            throw Refusal.invalid("nodeId", "must be a node's name or UUID");
        }
        return reads.nodeByNameOrId(nameOrId).orElseThrow(() -> notFound(nameOrId));
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/nodes/tokens", Access.CLUSTER_ADMIN, this::issueToken),
                Route.of("POST", Link.ENROL_PATH, Access.JOINING_NODE, this::enrol),
                Route.read("/api/nodes", Access.VIEWER, this::list),
                Route.read("/api/nodes/name/{name}", Access.VIEWER, this::getByName),
                Route.read(
                        "/api/nodes/{id}", Access.VIEWER, call -> get(call, reads.node(call.pathId()), call.pathId())),
                Route.of("DELETE", "/api/nodes/{id}", Access.CLUSTER_ADMIN, this::delete));
    }

    public CompletableFuture<JoinTokenView> issueToken(
            Sender sender, byte[] bits, String name, Map<String, String> labels, Duration life) {
        String secret = Bearer.joinToken(bits);
        IssueJoinToken command = new IssueJoinToken(
                new JoinToken(Bearer.hash(secret), name, labels, Instant.now().plus(life), null));
        return bus.execute(sender, State.CLUSTER_STREAM, command, JoinToken.class)
                .thenApply(token -> new JoinTokenView(
                        new JoinTokenText(secret, pin).format(), token.getNodeName(), token.getExpiresAt()));
    }

    private CompletableFuture<Reply> issueToken(Call call) {
        TokenRequest request = call.body(TokenRequest.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.NODE, request.name(), faults);
        Map<String, String> labels = NameRule.checkLabels("labels", request.labels(), faults);
        long seconds = requireNonNullElse(request.ttlSeconds(), Nodes.DEFAULT_TOKEN_LIFE.toSeconds());
        faults.requireRange("ttlSeconds", seconds, 1, Nodes.MAX_TOKEN_LIFE.toSeconds());
        Refusal.ifAny(faults);
        return issueToken(call.sender(), call.unguessable(keys.commands()), name, labels, Duration.ofSeconds(seconds))
                .thenApply(Reply::created);
    }

    private CompletableFuture<Reply> enrol(Call call) {
        Enrolment request = call.body(Enrolment.class);
        Faults faults = new Faults();
        ByteBuffer publicKey = usableKey(request.publicKey(), faults);
        NodeProfile profile = NodeProfiles.check(request.profile(), faults);
        Refusal.ifAny(faults);
        UUID id = UUID.randomUUID();
        Sender sender = call.senderAs(
                new Actor(ActorKind.NODE, id.toString(), call.actor().getName()));
        return bus.execute(
                        sender,
                        State.CLUSTER_STREAM,
                        new EnrolNode(id, call.actor().getId(), publicKey, profile),
                        Node.class)
                .thenApply(node -> Reply.created(new Enrolment.Granted(
                        node.getId(),
                        node.getName(),
                        Base64.getEncoder().encodeToString(keys.deliveries().publicKey()),
                        NodeTokens.sealedFor(node, keys.commands()))));
    }

    /** Tried out here, because a key that nothing can be sealed to would stop the injector. */
    public static ByteBuffer usableKey(@Nullable String base64, Faults faults) {
        try (Plaintext probe = Plaintext.owning(new byte[1])) {
            byte[] key = Base64.getDecoder().decode(requireNonNullElse(base64, ""));
            NodeKey.seal(key, probe, "stark probe");
            return ByteBuffer.wrap(key);
        } catch (IllegalArgumentException e) {
            faults.invalid("publicKey", "must be an X25519 public key, in base64");
            return ByteBuffer.allocate(0);
        }
    }

    private Reply list(Call call) {
        Predicate<String> status = call.filter("status", List.of("online", "offline"));
        return nodesSeenBy(call).list(call, "", node -> status.test(statusOf(node)));
    }

    private Reply getByName(Call call) {
        String name = call.pathName(NameRule.NODE);
        return get(call, reads.nodeByName(name), name);
    }

    private Reply get(Call call, Optional<Node> found, Object key) {
        return nodesSeenBy(call).show(found.orElseThrow(() -> notFound(key)));
    }

    private CompletableFuture<Reply> delete(Call call) {
        return nodesSeenBy(call)
                .send(call, State.CLUSTER_STREAM, new DeleteNode(call.pathId()))
                .thenApply(node -> Reply.ok(Map.of("deleted", true, "node", view(call, node))));
    }

    private Resource<Node> nodesSeenBy(Call call) {
        return Resource.clusterWide("node", reads.state(), State::nodes, bus, node -> view(call, node));
    }

    /** What is allocated counts only the pods that the caller sees. */
    private NodeView view(Call call, Node node) {
        Resources load = call.caller().seesAll()
                ? reads.nodeLoad(node.getId())
                : reads.podsOfNode(node.getId()).stream()
                        .filter(pod -> call.caller().sees(pod.getNamespace()) && !PodLifecycle.isFinished(pod))
                        .map(pod -> pod.getSpec().getRequests())
                        .reduce(ResourceAmounts.none(), ResourceAmounts::plus);
        return new NodeView(
                node.getId(),
                node.getName(),
                node.getProfile().getRuntimeType(),
                node.getProfile().getRunsPacks(),
                statusOf(node),
                presence.lastHeard(node.getId()).orElse(null),
                amount(load),
                amount(node.getProfile().getAllocatable()),
                new TreeMap<>(node.getLabels()),
                List.of(),
                node.getCreatedAt(),
                node.getUpdatedAt(),
                AgentFeature.IMAGES.isIn(node.getProfile()));
    }

    private String statusOf(Node node) {
        return presence.isOnline(node.getId()) ? "online" : "offline";
    }

    private static NodeView.Amount amount(Resources resources) {
        return new NodeView.Amount(resources.getCpu(), resources.getMemory(), resources.getPods(), 0);
    }

    private static Refusal notFound(Object node) {
        return Refusal.notFound("node", node, State.CLUSTER_STREAM);
    }

    private record TokenRequest(
            @Nullable String name,
            @Nullable Map<String, String> labels,
            @Nullable Long ttlSeconds) {}
}
