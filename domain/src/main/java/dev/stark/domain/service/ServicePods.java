package dev.stark.domain.service;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodPlacer;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** Keeps the right pods for a service. */
final class ServicePods {
    /** Scaling down spares ready pods before others, and old ones before new. */
    private static final Comparator<Pod> WORTH_KEEPING = Comparator.<Pod, Boolean>comparing(
                    pod -> !pod.getCondition().getReady())
            .thenComparing(pod -> pod.getPlacement() == null)
            .thenComparing(Pod::getCreatedAt);

    private ServicePods() {}

    /** Stops, places and creates pods as the spec asks. Returns why it could not create them all. */
    static Optional<Rejection> reconcile(Service service, List<Candidate> candidates, Changes changes) {
        ServiceSpec spec = service.getSpec();
        if (spec.getStopped()) {
            changes.state()
                    .livePodsOf(service)
                    .forEach(pod -> PodLifecycle.stop(pod, "its service was stopped", changes));
        }
        if (spec.getStopped() || spec.getPaused()) {
            return Optional.empty();
        }
        List<Pod> kept = RollingUpdates.stopOutdated(service, stopSurplus(service, changes), candidates, changes);
        RollingRestarts.advance(service.getId(), changes);
        PodPlacer placer = new PodPlacer(candidates, kept, changes);
        kept.stream().filter(pod -> pod.getPlacement() == null).forEach(pod -> placer.place(pod.getId()));
        if (RollingUpdates.awaitedBeforeRecreating(service, changes.state()).isPresent()) {
            return Optional.empty();
        }
        int missing = spec.getReplicas() == 0 ? placer.vacancies(spec.getTemplate()) : spec.getReplicas() - kept.size();
        for (int i = 0; i < missing; i++) {
            Optional<Rejection> overQuota =
                    ResourceAmounts.checkQuota(spec.getTemplate().getRequests(), changes);
            if (overQuota.isPresent()) {
                return overQuota;
            }
            if (!changes.affords(spec.getTemplate())) {
                return Optional.of(Rejections.of(
                        RejectionCode.PAYLOAD_TOO_LARGE,
                        "one write may make about 6000 pods, and fewer large ones; start with fewer replicas"));
            }
            UUID podId = changes.newId();
            changes.emit(new PodCreated(podId, Services.ownerOf(service), spec.getTemplate()));
            placer.place(podId);
        }
        return Optional.empty();
    }

    private static List<Pod> stopSurplus(Service service, Changes changes) {
        int replicas = service.getSpec().getReplicas();
        List<Pod> kept = new ArrayList<>();
        Set<UUID> nodes = new HashSet<>();
        for (Pod pod : changes.state().livePodsOf(service).stream()
                .sorted(WORTH_KEEPING)
                .toList()) {
            Placement placement = pod.getPlacement();
            if (replicas == 0 ? placement != null && nodes.add(placement.getNodeId()) : kept.size() < replicas) {
                kept.add(pod);
            } else {
                PodLifecycle.stop(pod, "its service was scaled down", changes);
            }
        }
        return kept;
    }
}
