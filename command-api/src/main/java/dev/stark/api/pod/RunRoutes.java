package dev.stark.api.pod;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.node.NodeRoutes;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.Gateway;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.PodReports;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.link.LocalRun;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.RestartPolicy;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/**
 * {@code stark run}: a pod on the caller's own machine. Its node is not enrolled. It is named in the pod's placement alone, which
 * is all that the injector and the audit trail need, and it is online while it asks for deliveries.
 */
public final class RunRoutes {
    private static final String ONE = LocalRun.PATH + "/{id}";

    private final ReadModels reads;
    private final CommandBus bus;
    private final Gateway gateway;
    private final NodePresence presence;
    private final String clusterKey;

    public RunRoutes(ReadModels reads, CommandBus bus, Gateway gateway, NodePresence presence, ClusterKeys keys) {
        this.reads = reads;
        this.bus = bus;
        this.gateway = gateway;
        this.presence = presence;
        this.clusterKey = Base64.getEncoder().encodeToString(keys.deliveries().publicKey());
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", LocalRun.PATH, Access.WRITER, this::start),
                Route.of("GET", ONE + "/delivery", Access.WRITER, this::delivery),
                Route.of("POST", ONE + "/report", Access.WRITER, this::report));
    }

    private CompletableFuture<Reply> start(Call call) {
        LocalRun.Wanted wanted = call.body(LocalRun.Wanted.class);
        Faults faults = new Faults();
        String namespace = call.namespace(wanted.namespace(), faults);
        // No enrolled node can have such a name.
        Placement node = new Placement(
                UUID.randomUUID(),
                "run@" + NameRule.NODE.check("machine", wanted.machine(), faults),
                NodeRoutes.usableKey(wanted.publicKey(), faults));
        PodSpec spec = PodRules.specOf(List.of(requireNonNullElse(wanted.program(), "")));
        spec.setSecrets(requireNonNullElse(wanted.secrets(), List.<String>of()).stream()
                .distinct()
                .map(name -> Bindings.whole(NameRule.SECRET.check("secrets", name, faults)))
                .toList());
        spec.setNodeId(node.getNodeId());
        spec.setLocalRun(true);
        spec.getLifecycle().setRestartPolicy(RestartPolicy.NEVER);
        PodRules.checkCommand("program", spec.getCommand(), faults);
        PodRules.check(spec, faults);
        Refusal.ifAny(faults);
        return bus.execute(
                        call.sender(),
                        namespace,
                        new CreatePod(
                                UUID.randomUUID(),
                                spec,
                                List.of(new Candidate(node, spec.getRequests(), 0L, List.of()))),
                        Pod.class)
                .thenApply(pod ->
                        Reply.created(new LocalRun.Granted(pod.getId(), nodeOf(pod), clusterKey, gateway.schemas())));
    }

    private CompletableFuture<Reply> delivery(Call call) {
        Pod pod = find(call);
        String after = call.query("after").orElse("0");
        if (!after.matches("[0-9]{1,18}")) {
            throw Refusal.invalid("after", "must be a delivery's revision");
        }
        presence.hearSubscriber(nodeOf(pod));
        return gateway.deliveryAfter(nodeOf(pod), pod.getId(), Long.parseLong(after))
                .thenApply(record -> Reply.ok(
                        "deliveries",
                        record.map(Base64.getEncoder()::encodeToString).stream().toList()));
    }

    /** The machine speaks as a node, since it is on a node's word that the audit trail counts a version as given up. */
    private CompletableFuture<Reply> report(Call call) {
        Pod pod = find(call);
        ReportPod command =
                call.body(PodReports.Request.class).command(nodeOf(pod), pod.getId(), pod.getNamespace(), new Faults());
        Actor node = new Actor(
                ActorKind.NODE,
                nodeOf(pod).toString(),
                requireNonNull(pod.getPlacement()).getNodeName());
        return bus.send(call.senderAs(node), pod.getNamespace(), command)
                .thenApply(CommandBus::accepted)
                .thenApply(reported -> Reply.ok("recorded", true));
    }

    private Pod find(Call call) {
        return Optional.of(PodRoutes.find(call, reads))
                .filter(pod -> pod.getSpec().getLocalRun()
                        && pod.getCreatedBy().equals(call.actor().getId()))
                .orElseThrow(() -> Refusal.notFound("run", call.pathId(), State.CLUSTER_STREAM));
    }

    private static UUID nodeOf(Pod pod) {
        return requireNonNull(pod.getPlacement()).getNodeId();
    }
}
