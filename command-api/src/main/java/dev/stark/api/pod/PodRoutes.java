package dev.stark.api.pod;

import dev.stark.api.access.Access;
import dev.stark.api.node.NodeRoutes;
import dev.stark.api.route.Call;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.NodePresence;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.PodHistoryView;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.RemovePod;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.StopPod;
import dev.stark.schemas.store.PodHistoryEntry;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Pods over REST. */
public final class PodRoutes {
    private static final int MAX_TAIL = 1_000_000;

    private final ReadModels reads;
    private final Resource<Pod> pods;
    private final PlacementCandidates candidates;
    private final PodPresenter presenter;

    public PodRoutes(ReadModels reads, CommandBus bus, PlacementCandidates candidates, NodePresence presence) {
        this.reads = reads;

        this.candidates = candidates;
        this.presenter = new PodPresenter(presence);
        this.pods = Resource.namespaced("pod", reads.state(), State::pods, Pod::getNamespace, bus, presenter::view);
    }

    public List<Route> routes(FairQueue lengthy) {
        return List.of(
                Route.of("POST", "/api/pods", Access.WRITER, this::create),
                Route.read("/api/pods", Access.VIEWER, this::list).on(lengthy),
                Route.read("/api/pods/{id}", Access.VIEWER, call -> pods.show(find(call, reads))),
                Route.of("DELETE", "/api/pods/{id}", Access.WRITER, this::stop).taking("force"),
                Route.of("DELETE", "/api/pods/{id}/record", Access.WRITER, this::remove),
                Route.read("/api/pods/{id}/history", Access.VIEWER, this::history));
    }

    private CompletableFuture<Reply> create(Call call) {
        WorkloadRequest request = call.body(WorkloadRequest.class);
        Faults faults = new Faults();
        request.refuseServiceFields(faults);
        if (request.visibility() != null) {
            faults.unsupported("visibility", "belongs to a service, not to a pod");
        }
        String name = request.name() == null ? null : call.naming(NameRule.NODE, request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        PodSpec spec = new RuntimeChoice(candidates)
                .choose(
                        request.runtime(),
                        request.spec(namespace, RestartPolicy.ON_CRASH, call.caller(), reads, faults));
        spec.setName(name);
        return pods.create(call, namespace, new CreatePod(UUID.randomUUID(), spec, candidates.suiting(spec)));
    }

    private Reply list(Call call) {
        Predicate<String> status = call.filter(
                "status", Arrays.stream(PodStatus.values()).map(EnumNames::of).toList());
        Optional<UUID> node =
                call.query("nodeId").map(text -> NodeRoutes.resolve(reads, text).getId());
        Optional<String> service = call.query("serviceName");
        Optional<String> pack = call.query("packName");
        return pods.list(
                call,
                pod -> status.test(EnumNames.of(presenter.status(pod)))
                        && matches(node, pod.getPlacement(), Placement::getNodeId)
                        && matches(service, pod.getOwner(), Owner::getServiceName)
                        && matches(pack, pod.getSpec().getPack(), PackRef::getName));
    }

    /** True if nothing is wanted, or the pod has the part and its field is the wanted one. */
    private static <P, V> boolean matches(Optional<V> wanted, @Nullable P part, Function<P, V> field) {
        return wanted.isEmpty() || (part != null && wanted.get().equals(field.apply(part)));
    }

    private CompletableFuture<Reply> stop(Call call) {
        Pod pod = find(call, reads);
        return pods.change(call, pod.getNamespace(), new StopPod(pod.getId(), call.flag("force")));
    }

    private CompletableFuture<Reply> remove(Call call) {
        Pod pod = find(call, reads);
        if (!PodLifecycle.isFinished(pod)) {
            throw Refusal.ofStatus(409, "pod " + pod.getId() + " has not finished; stop it, and wait until it has");
        }
        if (reads.awaitsItsNode(pod)) {
            throw Refusal.ofStatus(
                    409,
                    "pod " + pod.getId()
                            + " may still run and hold secrets, so its record stays until its node returns or is deleted");
        }
        return pods.delete(call, pod.getNamespace(), new RemovePod(pod.getId()));
    }

    private Reply history(Call call) {
        List<PodHistoryEntry> history = reads.podHistory(find(call, reads).getId());
        return Reply.ok(
                "history",
                history.stream()
                        .skip(Math.max(0, history.size() - tail(call)))
                        .map(entry -> new PodHistoryView(
                                entry.getAction(),
                                Optional.ofNullable(entry.getPreviousStatus())
                                        .map(EnumNames::of)
                                        .orElse(null),
                                EnumNames.of(entry.getNewStatus()),
                                entry.getReason(),
                                entry.getTime()))
                        .toList());
    }

    static int tail(Call call) {
        return call.number("tail", 0, MAX_TAIL).orElse(MAX_TAIL);
    }

    static Pod find(Call call, ReadModels reads) {
        return reads.pod(call.pathId())
                .filter(pod -> call.caller().sees(pod.getNamespace()))
                .orElseThrow(() -> Refusal.notFound("pod", call.pathId(), State.CLUSTER_STREAM));
    }
}
