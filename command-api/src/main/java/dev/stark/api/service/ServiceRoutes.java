package dev.stark.api.service;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.pod.PodPresenter;
import dev.stark.api.pod.RuntimeChoice;
import dev.stark.api.pod.WorkloadRequest;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.service.RollingUpdates;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.NodePresence;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.ServiceView;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.Strategy;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Services over REST. */
public final class ServiceRoutes {
    private static final List<String> STATUSES = List.of("active", "paused", "stopped");

    private final ReadModels reads;
    private final State state;
    private final Resource<Service> services;
    private final PlacementCandidates candidates;
    private final PodPresenter pods;

    public ServiceRoutes(ReadModels reads, CommandBus bus, PlacementCandidates candidates, NodePresence presence) {
        this.reads = reads;
        this.state = reads.state();
        this.services = Resource.namespaced("service", state, State::services, Service::getNamespace, bus, this::view);
        this.candidates = candidates;
        this.pods = new PodPresenter(presence);
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/services", Access.WRITER, this::create),
                Route.read("/api/services", Access.VIEWER, this::list),
                Route.read("/api/services/name/{name}", Access.VIEWER, this::get),
                Route.of("POST", "/api/services/{id}/scale", Access.WRITER, this::scale),
                Route.of("PATCH", "/api/services/{id}", Access.WRITER, call -> adjust(call, call.body(Change.class))),
                Route.of("DELETE", "/api/services/{id}", Access.WRITER, this::delete));
    }

    private CompletableFuture<Reply> create(Call call) {
        WorkloadRequest request = call.body(WorkloadRequest.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.DNS_LABEL, request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        int replicas = requireNonNullElse(request.replicas(), 1);
        String visibility = EnumNames.visibility(request.visibility(), faults);
        Strategy strategy = request.strategy(faults);
        PodSpec template = new RuntimeChoice(candidates)
                .choose(request.runtime(), request.template(namespace, call.caller(), reads, faults));
        CreateService command = new CreateService(
                new Owner(UUID.randomUUID(), name),
                new ServiceSpec(replicas, false, visibility, template, strategy, request.isStopped()),
                candidates.suiting(template));
        return services.create(call, namespace, command);
    }

    private Reply list(Call call) {
        Predicate<String> status = call.filter("status", STATUSES);
        return services.list(call, service -> status.test(statusOf(service)));
    }

    private Reply get(Call call) {
        return services.show(services.named(call, NameRule.DNS_LABEL));
    }

    private CompletableFuture<Reply> scale(Call call) {
        return adjust(call, new Change(call.body(Scale.class).replicas(), null, null));
    }

    private CompletableFuture<Reply> adjust(Call call, Change change) {
        Faults faults = new Faults();
        if (change.replicas() != null) {
            faults.requireRange("replicas", change.replicas(), 0, Services.MAX_REPLICAS);
        } else if (change.status() == null && change.strategy() == null) {
            faults.required("replicas", "is required");
        }
        if (change.status() != null && !STATUSES.contains(change.status())) {
            faults.invalid("status", "must be active, paused or stopped");
        }
        Strategy strategy = change.strategy() == null
                ? null
                : EnumNames.parse("strategy", change.strategy(), Strategy.ROLLING, faults);
        Refusal.ifAny(faults);
        ReadModels.ServiceAddress address = find(call);
        List<Candidate> nodes = state.services()
                .get(Table.key(address.namespace(), address.service().getServiceName()))
                .map(service -> candidates.suiting(service.getSpec().getTemplate()))
                .orElse(List.of());
        AdjustService command = new AdjustService(
                address.service(),
                change.replicas(),
                change.status() == null ? null : change.status().equals("paused"),
                nodes,
                change.status() == null || change.status().equals("paused")
                        ? null
                        : change.status().equals("stopped"),
                strategy,
                null);
        return services.change(call, address.namespace(), command);
    }

    private CompletableFuture<Reply> delete(Call call) {
        ReadModels.ServiceAddress address = find(call);
        return services.delete(call, address.namespace(), new DeleteService(address.service()));
    }

    /** Also finds a service that is deleted, so that a repeated request reaches the decider and gets its first answer. */
    private ReadModels.ServiceAddress find(Call call) {
        return reads.serviceAddress(call.pathId())
                .filter(address -> call.caller().sees(address.namespace()))
                .orElseThrow(() -> Refusal.notFound("service", call.pathId(), State.CLUSTER_STREAM));
    }

    private ServiceView view(Service service) {
        List<Pod> live = state.livePodsOf(service);
        int ready = (int) live.stream().filter(pods::isReady).count();
        ServiceSpec spec = service.getSpec();
        PodSpec template = spec.getTemplate();
        Optional<PackRef> pack = Optional.ofNullable(template.getPack());
        return new ServiceView(
                service.getId(),
                service.getName(),
                service.getNamespace(),
                template.getCommand(),
                pack.map(PackRef::getId).orElse(null),
                pack.map(PackRef::getName).orElse(null),
                pack.map(PackRef::getVersion).orElse(null),
                PodPresenter.mountsOf(template),
                Bindings.secretsOf(template),
                template.getNodeId(),
                new TreeMap<>(template.getLabels()),
                spec.getReplicas(),
                ready,
                ready,
                (int) live.stream()
                        .filter(pod -> !RollingUpdates.isOutdated(pod, service))
                        .count(),
                statusOf(service),
                message(service, live).orElse(null),
                spec.getVisibility(),
                service.getCreatedAt(),
                service.getUpdatedAt(),
                PodPresenter.containersOf(template, List.of()),
                EnumNames.of(spec.getStrategy()));
    }

    private Optional<String> message(Service service, List<Pod> live) {
        if (service.getSpec().getStopped()) {
            return Optional.empty();
        }
        Optional<String> recreating = RollingUpdates.awaitedBeforeRecreating(service, state)
                .map(pod -> "waiting for pod " + pod.getId() + " to end");
        Optional<String> rollout = RollingRestarts.turn(service.getId(), state)
                .map(pod -> "a rolling restart waits for pod " + pod.getId()
                        + pods.message(pod).map(why -> ": " + why).orElse(""));
        Optional<String> quota = state.namespaces()
                .get(Table.key(service.getNamespace()))
                .filter(any -> live.size() < service.getSpec().getReplicas())
                .flatMap(namespace -> ResourceAmounts.checkQuota(
                        service.getSpec().getTemplate().getRequests(), namespace))
                .map(Rejection::getMessage);
        return recreating
                .or(() -> rollout)
                .or(() -> quota)
                .or(() ->
                        live.stream().flatMap(pod -> pods.message(pod).stream()).findFirst());
    }

    private static String statusOf(Service service) {
        return service.getSpec().getStopped() ? "stopped" : service.getSpec().getPaused() ? "paused" : "active";
    }

    private record Scale(@Nullable Integer replicas) {}

    private record Change(
            @Nullable Integer replicas,
            @Nullable String status,
            @Nullable String strategy) {}
}
