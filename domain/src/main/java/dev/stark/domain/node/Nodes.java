package dev.stark.domain.node;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.DescribeNode;
import dev.stark.schemas.node.EnrolNode;
import dev.stark.schemas.node.IssueJoinToken;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.JoinTokenIssued;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.node.NodeDescribed;
import dev.stark.schemas.node.NodeEnrolled;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.volume.VolumeDeleted;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;

/** Join tokens, and the nodes that they admit. */
public final class Nodes {
    public static final Duration DEFAULT_TOKEN_LIFE = Duration.ofHours(1);
    public static final Duration MAX_TOKEN_LIFE = Duration.ofDays(7);

    /** A command that places pods lists its candidates, and must fit in one record. */
    static final int MAX_NODES = 5000;

    private Nodes() {}

    public static void register(Handlers on) {
        on.kind(
                "node",
                State::nodes,
                (node, state, at) -> ResourceSummary.of(null, node.getName()).with("id", node.getId()));
        on.decide(IssueJoinToken.class, Nodes::issue);
        on.decide(EnrolNode.class, Nodes::enrol);
        on.decide(
                DescribeNode.class,
                (command, changes) -> with(command.getId(), changes, node -> {
                    if (!node.getProfile().equals(command.getProfile())) {
                        changes.emit(new NodeDescribed(node.getId(), command.getProfile()));
                    }
                }));
        on.decide(
                DeleteNode.class,
                (command, changes) -> with(command.getId(), changes, node -> {
                    changes.state()
                            .volumes()
                            .list(Table.key(node.getId()))
                            .forEach(volume -> changes.emit(new VolumeDeleted(volume, false)));
                    changes.emit(new NodeDeleted(node.getId(), node.getName()));
                }));
        on.event(JoinTokenIssued.class, body -> describeInvitation(body.getToken()), (body, event, state) -> {
            String key = Table.key(body.getToken().getHash());
            state.joinTokens().put(key, body.getToken());
            joinTokenTimes(state).put(key, new Count(event.getTime().toEpochMilli()));
        });
        on.event(
                NodeEnrolled.class,
                body -> describe("node.enrolled", "as " + body.getNodeId(), "node/" + body.getName()),
                Nodes::enrolled);
        on.event(
                NodeDescribed.class,
                body -> describe("node.described", "", "node/" + body.getNodeId()),
                (body, event, state) -> state.nodes().update(Table.key(body.getNodeId()), node -> {
                    node.setProfile(body.getProfile());
                    node.setUpdatedAt(event.getTime());
                }));
        on.event(
                NodeDeleted.class,
                body -> describe("node.deleted", "", "node/" + body.getName()),
                (body, event, state) -> {
                    state.nodes().delete(Table.key(body.getNodeId()));
                    state.nodeNames().delete(Table.key(body.getName()));
                });
    }

    private static Verdict issue(IssueJoinToken command, Changes changes) {
        JoinToken token = command.getToken();
        if (isTaken(token.getNodeName(), changes)) {
            return nameTaken(token.getNodeName());
        }
        changes.emit(new JoinTokenIssued(token));
        return Verdict.accept(token);
    }

    private static Verdict enrol(EnrolNode command, Changes changes) {
        State state = changes.state();
        JoinToken token =
                state.joinTokens().get(Table.key(command.getTokenHash())).orElse(null);
        if (token == null) {
            return Verdict.reject(RejectionCode.TOKEN_INVALID, "the join token is not known here");
        }
        UUID usedBy = token.getUsedBy();
        if (usedBy != null) {
            // The same key again is an agent that never heard the answer.
            return state.nodes()
                    .get(Table.key(usedBy))
                    .filter(node -> node.getPublicKey().equals(command.getPublicKey()))
                    .map(Verdict::accept)
                    .orElse(Verdict.reject(
                            RejectionCode.TOKEN_INVALID,
                            "the join token has been used; make another with: stark node token NAME"));
        }
        if (!changes.now().isBefore(token.getExpiresAt())) {
            return Verdict.reject(
                    RejectionCode.TOKEN_EXPIRED,
                    "the join token expired at " + token.getExpiresAt() + "; make another with: stark node token NAME");
        }
        Optional<Instant> ahead = joinTokenTimes(state)
                .get(Table.key(token.getHash()))
                .map(millis -> Instant.ofEpochMilli(millis.getRows()))
                .filter(made -> Tokens.isFromTheFuture(made, token.getExpiresAt(), changes.now()));
        if (ahead.isPresent()) {
            return Verdict.reject(
                    RejectionCode.TOKEN_INVALID,
                    Tokens.fromTheFuture("join token", ahead.get(), changes.now())
                            + "make another with: stark node token NAME");
        }
        if (isTaken(token.getNodeName(), changes)) {
            return nameTaken(token.getNodeName());
        }
        if (state.nodeNames().list("").size() >= MAX_NODES) {
            return Verdict.conflict("a cluster may have at most " + MAX_NODES + " nodes");
        }
        changes.emit(new NodeEnrolled(
                command.getId(),
                token.getNodeName(),
                token.getHash(),
                command.getPublicKey(),
                token.getLabels(),
                command.getProfile()));
        return Verdict.accept(state.nodes().require(Table.key(command.getId())));
    }

    private static Verdict with(UUID id, Changes changes, Consumer<Node> action) {
        Optional<Node> node = changes.state().nodes().get(Table.key(id));
        node.ifPresent(action);
        return node.map(Verdict::accept).orElseGet(() -> Verdict.notFound("node", id, changes.stream()));
    }

    private static boolean isTaken(String name, Changes changes) {
        return changes.state().nodeNames().get(Table.key(name)).isPresent();
    }

    private static Verdict nameTaken(String name) {
        return Verdict.conflict(
                "node %s already exists; delete it first, or choose another name".formatted(quote(name)));
    }

    private static void enrolled(NodeEnrolled body, Event event, State state) {
        String key = Table.key(body.getNodeId());
        state.nodes()
                .put(
                        key,
                        new Node(
                                body.getNodeId(),
                                body.getName(),
                                body.getPublicKey(),
                                body.getLabels(),
                                body.getProfile(),
                                event.getTime(),
                                event.getTime()));
        state.nodeNames().put(Table.key(body.getName()), new Pointer(key));
        state.joinTokens().update(Table.key(body.getTokenHash()), token -> token.setUsedBy(body.getNodeId()));
    }

    private static EventDescription describeInvitation(JoinToken token) {
        return describe("node.invited", "until " + token.getExpiresAt(), "node/" + token.getNodeName());
    }

    /** When each join token was made, in milliseconds since 1970, by hash. */
    private static Table<Count> joinTokenTimes(State state) {
        return state.table("join-token-time", Count.class);
    }
}
