package dev.stark.api.service;

import dev.stark.api.pod.PodPresenter;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.service.RollingUpdates;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.gateway.NodePresence;
import dev.stark.protocol.RolloutView;
import dev.stark.protocol.ServiceView;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceSpec;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/** A service as callers see it. */
final class ServicePresenter {
    private final State state;
    private final PodPresenter pods;

    ServicePresenter(State state, NodePresence presence) {
        this.state = state;
        this.pods = new PodPresenter(presence);
    }

    ServiceView view(Service service) {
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
                SecretNames.secretsAmong(Bindings.secretsOf(template)),
                SecretNames.configMapsAmong(Bindings.secretsOf(template)),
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

    static String statusOf(Service service) {
        return service.getSpec().getStopped() ? "stopped" : service.getSpec().getPaused() ? "paused" : "active";
    }

    /** @param due the decider has pods to stop, create or place for it */
    RolloutView rollout(Service service, boolean due, Instant now) {
        ServiceSpec spec = service.getSpec();
        List<Pod> live = state.livePodsOf(service);
        Predicate<Pod> outdated = pod -> RollingUpdates.isOutdated(pod, service);
        Predicate<Pod> settled = pod -> pods.isReady(pod) && RollingUpdates.isSteady(pod, now);
        int updated = (int) live.stream().filter(outdated.negate().and(settled)).count();
        int wanted = spec.getStopped() ? 0 : spec.getReplicas() == 0 ? Math.max(1, live.size()) : spec.getReplicas();
        List<Pod> stopping = RollingUpdates.stoppingPodsOf(service, state);
        if (updated == wanted && live.size() == wanted && stopping.isEmpty() && !due) {
            return new RolloutView(true, wanted, updated, null, null);
        }
        if (spec.getPaused()) {
            return new RolloutView(false, wanted, updated, null, "the service is paused; resume it");
        }
        // A new pod that is not ready may only be waiting for an old one's port or volume, but its own message says so.
        Optional<Pod> halting = live.stream()
                .filter(pod -> outdated.test(pod) ? !pods.isReady(pod) : !settled.test(pod))
                .min(Comparator.comparing(Pod::getCreatedAt))
                .or(() -> stopping.stream().findFirst());
        String otherwise = live.size() < wanted
                ? "no node that suits it is online and has room"
                : "the next pod is yet to be replaced";
        return new RolloutView(
                false,
                wanted,
                updated,
                halting.map(Pod::getId).orElse(null),
                halting.map(this::describe).or(() -> message(service, live)).orElse(otherwise));
    }

    private String describe(Pod pod) {
        PodStatus status = pods.status(pod);
        String stage = status != PodStatus.RUNNING
                ? "is " + EnumNames.of(status)
                : pods.isReady(pod) ? "has only just started" : "is not ready";
        Placement node = pod.getPlacement();
        return "pod " + pod.getId() + (node == null ? "" : " on node " + node.getNodeName()) + " " + stage
                + pods.message(pod).map(why -> " (" + why + ")").orElse("");
    }
}
