package dev.stark.api.service;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.pod.Removals;
import dev.stark.api.pod.RuntimeChoice;
import dev.stark.api.pod.TemplateChange;
import dev.stark.api.pod.WorkloadRequest;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.gateway.NodePresence;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.RestartService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.Strategy;
import dev.stark.schemas.service.TemplateEdit;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Services over REST. */
public final class ServiceRoutes {
    private static final List<String> STATUSES = List.of("active", "paused", "stopped");

    private final ReadModels reads;
    private final State state;
    private final Resource<Service> services;
    private final PlacementCandidates candidates;
    private final CommandBus bus;
    private final ServicePresenter presenter;

    public ServiceRoutes(ReadModels reads, CommandBus bus, PlacementCandidates candidates, NodePresence presence) {
        this.reads = reads;
        this.state = reads.state();
        this.bus = bus;
        this.presenter = new ServicePresenter(state, presence);
        this.services =
                Resource.namespaced("service", state, State::services, Service::getNamespace, bus, presenter::view);
        this.candidates = candidates;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/services", Access.WRITER, this::create),
                Route.read("/api/services", Access.VIEWER, this::list),
                Route.read("/api/services/name/{name}", Access.VIEWER, this::get),
                Route.of("POST", "/api/services/{id}/scale", Access.WRITER, this::scale),
                Route.of("POST", "/api/services/{id}/restart", Access.WRITER, this::restart),
                Route.read("/api/services/{id}/rollout", Access.VIEWER, this::rollout),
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
        return services.list(call, service -> status.test(ServicePresenter.statusOf(service)));
    }

    private Reply get(Call call) {
        return services.show(services.named(call, NameRule.DNS_LABEL));
    }

    private CompletableFuture<Reply> scale(Call call) {
        return adjust(call, new Change(call.body(Scale.class).replicas(), null, null, null, null));
    }

    private CompletableFuture<Reply> adjust(Call call, Change change) {
        Faults faults = new Faults();
        if (change.replicas() != null) {
            faults.requireRange("replicas", change.replicas(), 0, Services.MAX_REPLICAS);
        } else if (change.status() == null && change.strategy() == null && !change.editsTemplate()) {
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
        String status = change.status();
        AdjustService command = new AdjustService(
                address.service(),
                change.replicas(),
                status == null ? null : status.equals("paused"),
                List.of(),
                (status == null || status.equals("paused")) ? null : status.equals("stopped"),
                strategy,
                null);
        if (change.editsTemplate()) {
            return edit(
                    call.sender(),
                    address,
                    command,
                    new TemplateChange(change.set(), change.remove(), address.namespace(), call.caller(), reads));
        }
        command.setCandidates(candidatesFor(address));
        return services.change(call, address.namespace(), command);
    }

    /**
     * Proposes the next template on condition that none came between, and otherwise starts again from that one. The decider is
     * asked even if the change does not fit, as it may know a later template, or remember this request.
     */
    private CompletableFuture<Reply> edit(
            Sender sender, ReadModels.ServiceAddress address, AdjustService command, TemplateChange change) {
        Optional<PodSpec> basedOn = templateAt(address);
        AtomicReference<@Nullable Refusal> unfit = new AtomicReference<>();
        basedOn.ifPresent(present -> {
            try {
                PodSpec next = change.applyTo(present);
                command.setEdit(new TemplateEdit(present, next));
                command.setCandidates(candidates.suiting(next));
            } catch (Refusal refusal) {
                command.setEdit(new TemplateEdit(present, null));
                unfit.set(refusal);
            }
        });
        return bus.send(sender, address.namespace(), command).thenCompose(outcome -> {
            if (!CommandBus.isStale(outcome)) {
                return CompletableFuture.completedFuture(services.show(
                        (Service) requireNonNull(CommandBus.accepted(outcome).getResource())));
            }
            Refusal refusal = unfit.get();
            return refusal != null && templateAt(address).equals(basedOn)
                    ? CompletableFuture.failedFuture(refusal)
                    : edit(sender, address, command, change);
        });
    }

    private CompletableFuture<Reply> restart(Call call) {
        ReadModels.ServiceAddress address = find(call);
        return services.change(
                call, address.namespace(), new RestartService(address.service(), candidatesFor(address)));
    }

    private Reply rollout(Call call) {
        ReadModels.ServiceAddress address = find(call);
        Service service = serviceAt(address)
                .orElseThrow(
                        () -> Refusal.notFound("service", address.service().getServiceName(), address.namespace()));
        boolean due = reads.wouldChange(
                Sender.system().command(address.namespace(), Services.upkeep(service, candidatesFor(address))));
        return Reply.ok("rollout", presenter.rollout(service, due, Instant.now()));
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

    private Optional<Service> serviceAt(ReadModels.ServiceAddress address) {
        return state.services()
                .get(Table.key(address.namespace(), address.service().getServiceName()))
                .filter(service -> service.getId().equals(address.service().getServiceId()));
    }

    private Optional<PodSpec> templateAt(ReadModels.ServiceAddress address) {
        return serviceAt(address).map(service -> service.getSpec().getTemplate());
    }

    private List<Candidate> candidatesFor(ReadModels.ServiceAddress address) {
        return templateAt(address).map(candidates::suiting).orElse(List.of());
    }

    private record Scale(@Nullable Integer replicas) {}

    private record Change(
            @Nullable Integer replicas,
            @Nullable String status,
            @Nullable String strategy,
            @Nullable WorkloadRequest set,
            @Nullable Removals remove) {
        boolean editsTemplate() {
            return set != null || remove != null;
        }
    }
}
