package dev.stark.client;

import dev.stark.protocol.JoinTokenView;
import dev.stark.protocol.NodeView;
import dev.stark.protocol.link.Enrolment;
import dev.stark.protocol.link.Link;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Nodes: the machines that run pods. */
public final class NodesClient {
    private final Transport transport;

    NodesClient(Transport transport) {
        this.transport = transport;
    }

    /** A token that enrols one node, once, under this name and with these labels. */
    public JoinTokenView joinToken(String name, Map<String, String> labels, Duration life) {
        return transport.whole(
                new Request("POST", "/api/nodes/tokens")
                        .sending(Map.of("name", name, "labels", labels, "ttlSeconds", life.toSeconds())),
                JoinTokenView.class);
    }

    /** For a client whose token is a join token. */
    public Enrolment.Granted enrol(Enrolment enrolment) {
        return transport.whole(new Request("POST", Link.ENROL_PATH).sending(enrolment), Enrolment.Granted.class);
    }

    public NodeView get(String nameOrId) {
        boolean id = nameOrId.matches("(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
        return transport.one(
                new Request("GET", id ? "/api/nodes/%s" : "/api/nodes/name/%s", nameOrId), "node", NodeView.class);
    }

    public List<NodeView> list() {
        return transport.many(new Request("GET", "/api/nodes"), "nodes", NodeView.class);
    }

    /** Cuts the node off at once. Its services get new pods elsewhere. */
    public void delete(UUID id) {
        transport.send(new Request("DELETE", "/api/nodes/%s", id));
    }
}
