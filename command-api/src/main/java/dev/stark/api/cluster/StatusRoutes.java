package dev.stark.api.cluster;

import dev.stark.api.access.Access;
import dev.stark.api.health.Health;
import dev.stark.api.health.Meters;
import dev.stark.api.route.Call;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.peer.ServerAnnouncements;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.projector.audit.LogCheck;
import dev.stark.protocol.StatusView;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.peer.Announcement;
import dev.stark.schemas.pod.Pod;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** How the cluster is doing, for people and for Prometheus. */
public final class StatusRoutes {
    private final Backend backend;
    private final State state;
    private final ServerAnnouncements peers;
    private final NodePresence presence;
    private final Meters meters;

    public StatusRoutes(
            Backend backend, ServerAnnouncements peers, NodePresence presence, Health health, Meters meters) {
        this.backend = backend;
        this.state = backend.projector().reads().state();
        this.peers = peers;
        this.presence = presence;
        this.meters = meters;
        Runtime runtime = Runtime.getRuntime();
        meters.gauge(
                "stark_ready",
                "1 if this server is ready.",
                () -> health.waitingFor().isEmpty() ? 1 : 0);
        meters.gauge(
                "stark_projection_lag_records",
                "Records of the event log that the read models lack.",
                backend.projector()::lag);
        meters.gauge(
                "stark_servers",
                "Servers that are heard from, this one among them.",
                () -> peers.servers().size());
        meters.gauge(
                "stark_heap_used_bytes",
                "The heap in use, garbage included.",
                () -> runtime.totalMemory() - runtime.freeMemory());
        LogCheck check = backend.logCheck();
        peers.report(check::damage);
        peers.report(health::failure);
        peers.report(() -> missingKeys(check.missingKeys()));
        meters.gauge(
                "stark_log_damaged",
                "1 if this server has found the log damaged.",
                () -> check.damage().isPresent() ? 1 : 0);
        meters.gauge(
                "stark_log_check_timestamp_seconds", "When this server last finished checking the log, or 0.", () ->
                        (double) check.lastFinished().getEpochSecond());
        meters.gauge(
                "stark_missing_data_keys",
                "Secrets whose current version has lost its data key.",
                () -> check.missingKeys().size());
        meters.gauges("stark_nodes", "Nodes.", List.of("status"), each -> {
            List<Node> nodes = state.nodes().list("");
            each.call(online(nodes), "online");
            each.call(nodes.size() - online(nodes), "offline");
        });
        meters.gauges("stark_stale_pods", "Pods that hold an old version of a secret.", List.of("namespace"), each -> {
            Map<String, Integer> stale = new TreeMap<>();
            state.namespaces().forEach("", namespace -> stale.put(namespace.getName(), 0));
            livePods().stream().filter(this::isStale).forEach(pod -> stale.merge(pod.getNamespace(), 1, Integer::sum));
            stale.forEach((namespace, count) -> each.call(count, namespace));
        });
        meters.gauges(
                "stark_certificate_expiry_timestamp_seconds",
                "When the certificate in a TLS secret expires.",
                List.of("namespace", "secret"),
                each -> state.secrets()
                        .forEach(
                                "",
                                secret -> Optional.ofNullable(
                                                secret.getCurrent().getCertificateExpiresAt())
                                        .ifPresent(expiry -> each.call(
                                                (double) expiry.getEpochSecond(),
                                                secret.getNamespace(),
                                                secret.getName()))));
    }

    /** What a publisher or a subscriber needs to know of the cluster. None of it is secret. */
    public static Map<String, String> kafkaClientProperties(KafkaAccess kafka, ClusterKeys keys) {
        return new TreeMap<>(Map.of(
                "stark.topic.prefix", kafka.prefix(),
                "stark.inbox.key",
                        Base64.getEncoder()
                                .encodeToString(keys.commands().inbox().publicKey()),
                "stark.signing.key",
                        Base64.getEncoder().encodeToString(keys.deliveries().publicKey())));
    }

    public List<Route> routes(FairQueue scraper) {
        return List.of(
                Route.read("/api/status", Access.VIEWER, this::status).despiteFailure(),
                Route.read("/metrics", Access.CLUSTER_VIEWER, call -> meters.scrape())
                        .on(scraper)
                        .despiteFailure());
    }

    private Reply status(Call call) {
        List<Announcement> servers = peers.servers();
        List<Node> nodes = state.nodes().list("");
        List<Pod> pods = livePods().stream()
                .filter(pod -> call.caller().sees(pod.getNamespace()))
                .toList();
        List<String> problems = new ArrayList<>();
        servers.stream()
                .filter(server -> !server.getWaitingFor().isEmpty())
                .forEach(server -> problems.add("the server at " + server.getUrl() + " is not ready: "
                        + String.join(", ", server.getWaitingFor())));
        // The details can name a namespace or a path of the server.
        servers.forEach(server -> server.getProblems()
                .forEach(problem -> problems.add("the server at " + server.getUrl()
                        + (call.caller().seesAll()
                                ? " reports that " + problem
                                : " reports a problem that a token for all namespaces can see"))));
        EnumNames.all(ServerRole.class).stream()
                .filter(role ->
                        servers.stream().noneMatch(server -> server.getRoles().contains(role)))
                .forEach(role -> problems.add("no server has the role " + role));
        return Reply.ok(
                "status",
                new StatusView(
                        backend.keys().clusterId(),
                        problems,
                        servers.stream()
                                .map(server -> new StatusView.Server(
                                        server.getServerId(),
                                        server.getUrl(),
                                        server.getRoles(),
                                        server.getVersion(),
                                        server.getWaitingFor(),
                                        server.getLag(),
                                        server.getLinked().size()
                                                + server.getSubscribed().size()))
                                .toList(),
                        nodes.size(),
                        online(nodes),
                        pods.size(),
                        (int) pods.stream().filter(this::isStale).count(),
                        kafkaClientProperties(backend.kafka(), backend.keys())));
    }

    private static Optional<String> missingKeys(List<DataKeyName> missing) {
        return Optional.of(missing.stream()
                        .map(key -> key.namespace() + "/" + key.secret())
                        .toList())
                .filter(names -> !names.isEmpty())
                .map(
                        names -> "these secrets have lost the data key of their current version: "
                                + Rejections.some(names)
                                + "; write each again with 'stark secret update --replace', or bring a backup to 'stark recover'");
    }

    private int online(List<Node> nodes) {
        return (int) nodes.stream().map(Node::getId).filter(presence::isOnline).count();
    }

    private List<Pod> livePods() {
        return state.pods().list("").stream().filter(PodLifecycle::isLive).toList();
    }

    private boolean isStale(Pod pod) {
        return pod.getHeld().stream()
                .filter(held -> !SecretNames.isConfigMap(held.getName()))
                .anyMatch(held -> state.secrets()
                        .get(Table.key(pod.getNamespace(), held.getName()))
                        .filter(secret -> !secret.getId().equals(held.getSecretId())
                                || secret.getCurrent().getNumber() != held.getVersion())
                        .isPresent());
    }
}
