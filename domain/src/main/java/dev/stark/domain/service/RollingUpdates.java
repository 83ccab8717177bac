package dev.stark.domain.service;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.Strategy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * After a service gets another template or is restarted, its pods are replaced. That goes one at a time, so a template that
 * fails halts at one pod, unless the strategy is to recreate them.
 */
public final class RollingUpdates {
    private static final Duration STEADY = Duration.ofSeconds(2);

    private RollingUpdates() {}

    public static boolean isOutdated(Pod pod, Service service) {
        return pod.getSuperseded() || !pod.getSpec().equals(service.getSpec().getTemplate());
    }

    /** The service's pods that were told to stop and have not ended. One that was given up with its node counts as ended. */
    public static List<Pod> stoppingPodsOf(Service service, State state) {
        return state.pods().resolve(state.departingPods().list(Table.key(service.getNamespace()))).stream()
                .filter(pod ->
                        !PodLifecycle.isFinished(pod) && Objects.equals(Services.ownerOf(service), pod.getOwner()))
                .toList();
    }

    /** A pod that must end before the service gets a new one. */
    public static Optional<Pod> awaitedBeforeRecreating(Service service, State state) {
        return service.getSpec().getStrategy() == Strategy.RECREATE
                ? stoppingPodsOf(service, state).stream().findFirst()
                : Optional.empty();
    }

    /** Stops the outdated pods that serve nobody, and one more if all the new ones are steady. Returns those that are left. */
    static List<Pod> stopOutdated(Service service, List<Pod> live, List<Candidate> candidates, Changes changes) {
        int replicas = service.getSpec().getReplicas();
        Set<Placement> suited = candidates.stream().map(Candidate::getNode).collect(Collectors.toSet());
        Set<Placement> served = live.stream().map(Pod::getPlacement).collect(Collectors.toSet());
        boolean atFullStrength =
                replicas == 0 ? !suited.isEmpty() && served.containsAll(suited) : live.size() >= replicas;
        Predicate<Pod> healthy =
                pod -> isOutdated(pod, service) ? pod.getCondition().getReady() : isSteady(pod, changes.now());
        boolean mayGoOn = atFullStrength && live.stream().allMatch(healthy);
        boolean allAtOnce = service.getSpec().getStrategy() == Strategy.RECREATE;
        List<Pod> left = new ArrayList<>();
        // Of one pod on each node, those that get a successor go first.
        Comparator<Pod> order = Comparator.comparing(pod -> replicas == 0 && !suited.contains(pod.getPlacement()));
        for (Pod pod : live.stream().sorted(order).toList()) {
            if (isOutdated(pod, service)
                    && (allAtOnce || mayGoOn || !pod.getCondition().getReady())) {
                PodLifecycle.stop(
                        pod, pod.getSuperseded() ? "its service was restarted" : "its service was changed", changes);
                mayGoOn = false;
            } else {
                left.add(pod);
            }
        }
        return left;
    }

    /** A start that lies ahead was recorded by a wrong clock, and waiting for it would halt the service. */
    public static boolean isSteady(Pod pod, Instant now) {
        return pod.getCondition().getReady()
                && Optional.ofNullable(pod.getStartedAt())
                        .filter(start ->
                                start.isAfter(now) || !start.plus(STEADY).isAfter(now))
                        .isPresent();
    }
}
