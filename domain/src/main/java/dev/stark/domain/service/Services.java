package dev.stark.domain.service;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;
import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodDescriptions;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodPlacer;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.service.ServiceDeleted;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.ServiceUpdated;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;

/** Services, and keeping the right number of their pods. */
public final class Services {
    public static final int MAX_REPLICAS = 1000;

    /** Scaling down spares ready pods before others, and old ones before new. */
    private static final Comparator<Pod> WORTH_KEEPING = Comparator.<Pod, Boolean>comparing(
                    pod -> !pod.getCondition().getReady())
            .thenComparing(pod -> pod.getPlacement() == null)
            .thenComparing(Pod::getCreatedAt);

    private Services() {}

    public static void register(Handlers on) {
        on.kind("service", State::services, (service, state, at) -> summarise(service));
        on.decide(CreateService.class, Namespaces.whenActive(Services::create));
        on.decide(AdjustService.class, Namespaces.whenActive(Services::adjust));
        on.decide(PutService.class, Namespaces.whenActive(Services::put));
        on.decide(DeleteService.class, Services::delete);
        on.event(
                ServiceCreated.class,
                body -> describeSpec("service.created", body.getService(), body.getSpec()),
                Services::created);
        on.event(
                ServiceUpdated.class,
                body -> describeSpec("service.updated", body.getService(), body.getSpec()),
                Services::updated);
        on.event(
                ServiceDeleted.class,
                body -> describe("service.deleted", "", resourceOf(body.getService())),
                Services::deleted);
    }

    public static Owner ownerOf(Service service) {
        return new Owner(service.getId(), service.getName());
    }

    private static Verdict create(CreateService command, Changes changes) {
        String name = command.getService().getServiceName();
        if (changes.find(State::services, name).isPresent()) {
            return Verdict.conflict(
                    "service %s already exists in namespace %s".formatted(quote(name), quote(changes.stream())));
        }
        Optional<Rejection> unfit = check(command.getSpec(), changes);
        if (unfit.isPresent()) {
            return Verdict.reject(unfit.get());
        }
        changes.emit(new ServiceCreated(command.getService(), command.getSpec()));
        Service service = changes.state().services().require(changes.key(name));
        return reconcile(service, command.getCandidates(), changes)
                .map(Verdict::reject)
                .orElse(Verdict.accept(service));
    }

    private static Verdict put(PutService command, Changes changes) {
        Service before = changes.find(State::services, command.getName()).orElse(null);
        if (before == null) {
            return create(
                    new CreateService(
                            new Owner(changes.newId(), command.getName()),
                            new ServiceSpec(
                                    requireNonNullElse(command.getReplicas(), 1),
                                    false,
                                    "private",
                                    command.getTemplate()),
                            command.getCandidates()),
                    changes);
        }
        ServiceSpec old = before.getSpec();
        ServiceSpec spec = new ServiceSpec(
                requireNonNullElse(command.getReplicas(), old.getReplicas()),
                old.getPaused(),
                old.getVisibility(),
                Volumes.isUnchanged(old.getTemplate(), command.getTemplate())
                        ? old.getTemplate()
                        : command.getTemplate());
        if (spec.equals(old)) {
            return Verdict.accept(before);
        }
        changes.emit(new ServiceUpdated(ownerOf(before), spec));
        Service service = changes.state().services().require(changes.key(before.getName()));
        // A pod that is being replaced counts against the quota until it has stopped, so only growth must fit at once.
        return check(spec, changes)
                .or(() -> reconcile(service, command.getCandidates(), changes)
                        .filter(any -> spec.getReplicas() > old.getReplicas()))
                .map(Verdict::reject)
                .orElse(Verdict.accept(service));
    }

    private static Verdict adjust(AdjustService command, Changes changes) {
        Service before = find(command.getService(), changes).orElse(null);
        if (before == null) {
            return Verdict.notFound("service", command.getService().getServiceName(), changes.stream());
        }
        ServiceSpec old = before.getSpec();
        ServiceSpec spec = new ServiceSpec(
                requireNonNullElse(command.getReplicas(), old.getReplicas()),
                requireNonNullElse(command.getPaused(), old.getPaused()),
                old.getVisibility(),
                old.getTemplate());
        if (!spec.equals(old)) {
            changes.emit(new ServiceUpdated(command.getService(), spec));
        }
        Service service = changes.state().services().require(changes.key(before.getName()));
        Optional<Rejection> shortfall = reconcile(service, command.getCandidates(), changes);
        // Asking for more pods is all or nothing. Mere upkeep makes as many as the quota allows.
        boolean grows = spec.getReplicas() != old.getReplicas()
                && (spec.getReplicas() == 0 || spec.getReplicas() > old.getReplicas());
        return grows
                ? check(spec, changes).or(() -> shortfall).map(Verdict::reject).orElse(Verdict.accept(service))
                : Verdict.accept(service);
    }

    private static Optional<Rejection> check(ServiceSpec spec, Changes changes) {
        return Bindings.check(spec.getTemplate(), changes)
                .or(() -> Volumes.checkReplicas(spec.getTemplate(), spec.getReplicas()));
    }

    /** Stops, places and creates pods as the spec asks. Returns why it could not create them all. */
    private static Optional<Rejection> reconcile(Service service, List<Candidate> candidates, Changes changes) {
        ServiceSpec spec = service.getSpec();
        if (spec.getPaused()) {
            return Optional.empty();
        }
        List<Pod> kept = RollingUpdates.stopOutdated(service, stopSurplus(service, changes), candidates, changes);
        RollingRestarts.advance(service.getId(), changes);
        PodPlacer placer = new PodPlacer(candidates, kept, changes);
        kept.stream().filter(pod -> pod.getPlacement() == null).forEach(pod -> placer.place(pod.getId()));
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
            changes.emit(new PodCreated(podId, ownerOf(service), spec.getTemplate()));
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

    private static Verdict delete(DeleteService command, Changes changes) {
        Service service = find(command.getService(), changes).orElse(null);
        if (service == null) {
            return Verdict.notFound("service", command.getService().getServiceName(), changes.stream());
        }
        changes.state().livePodsOf(service).forEach(pod -> PodLifecycle.stop(pod, "its service was deleted", changes));
        changes.emit(new ServiceDeleted(command.getService()));
        return Verdict.accept(service);
    }

    private static Optional<Service> find(Owner service, Changes changes) {
        return changes.find(State::services, service.getServiceName())
                .filter(found -> found.getId().equals(service.getServiceId()));
    }

    private static void created(ServiceCreated body, Event event, State state) {
        Owner owner = body.getService();
        Service service = new Service(
                owner.getServiceId(),
                event.getStream(),
                owner.getServiceName(),
                body.getSpec(),
                event.getActor().getId(),
                event.getTime(),
                event.getTime());
        state.services().put(keyOf(owner, event), service);
        Bindings.recordUse(Bindings.userOf(service), service.getSpec().getTemplate(), event.getStream(), state);
    }

    private static void updated(ServiceUpdated body, Event event, State state) {
        state.services().update(keyOf(body.getService(), event), service -> {
            PodSpec before = service.getSpec().getTemplate();
            PodSpec after = body.getSpec().getTemplate();
            Bindings.forgetUse(Bindings.userOf(service), before, event.getStream(), state);
            Bindings.recordUse(Bindings.userOf(service), after, event.getStream(), state);
            service.setSpec(body.getSpec());
            if (!before.equals(after)) {
                recordUseByPods(service, pod -> RollingUpdates.isOutdated(pod, service), state);
            }
            service.setUpdatedAt(event.getTime());
        });
    }

    private static void deleted(ServiceDeleted body, Event event, State state) {
        String key = keyOf(body.getService(), event);
        Service service = state.services().require(key);
        Bindings.forgetUse(Bindings.userOf(service), service.getSpec().getTemplate(), event.getStream(), state);
        recordUseByPods(service, pod -> true, state);
        state.services().delete(key);
    }

    private static String resourceOf(Owner service) {
        return "service/" + service.getServiceName();
    }

    /** A pod keeps the secrets of its own spec, so one that its service's template does not stand for is a user itself. */
    private static void recordUseByPods(Service service, Predicate<Pod> onItsOwn, State state) {
        for (Pod pod : state.livePodsOf(service)) {
            if (onItsOwn.test(pod)) {
                Bindings.recordUse(Bindings.userOf(pod), pod.getSpec(), pod.getNamespace(), state);
            } else {
                Bindings.forgetUse(Bindings.userOf(pod), pod.getSpec(), pod.getNamespace(), state);
            }
        }
    }

    private static String keyOf(Owner service, Event event) {
        return Table.key(event.getStream(), service.getServiceName());
    }

    private static EventDescription describeSpec(String action, Owner service, ServiceSpec spec) {
        String detail = spec.getReplicas() + " replicas of " + PodDescriptions.program(spec.getTemplate());
        return describe(action, spec.getPaused() ? detail + ", paused" : detail, resourceOf(service))
                .alsoAbout("secret", Bindings.secretsOf(spec.getTemplate()).stream());
    }

    private static ResourceSummary summarise(Service service) {
        PodSpec template = service.getSpec().getTemplate();
        return ResourceSummary.of(service.getNamespace(), service.getName())
                .with("replicas", service.getSpec().getReplicas())
                .with("runs", PodDescriptions.program(template))
                .with("secrets", String.join(", ", Bindings.secretsOf(template)));
    }
}
