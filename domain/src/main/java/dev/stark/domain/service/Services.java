package dev.stark.domain.service;

import static dev.stark.domain.decision.Rejections.quote;
import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.RestartService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.service.ServiceDeleted;
import dev.stark.schemas.service.ServiceRestarted;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.ServiceUpdated;
import dev.stark.schemas.service.TemplateEdit;
import java.util.List;
import java.util.Optional;

/** Decides the commands that concern a service. */
public final class Services {
    public static final int MAX_REPLICAS = 1000;

    private Services() {}

    public static void register(Handlers on) {
        on.decide(CreateService.class, Namespaces.whenActive(Services::create));
        on.decide(AdjustService.class, Namespaces.whenActive(Services::adjust));
        on.decide(PutService.class, Namespaces.whenActive(Services::put));
        on.decide(RestartService.class, Namespaces.whenActive(Services::restart));
        on.decide(DeleteService.class, Services::delete);
        ServiceEvents.register(on);
    }

    public static Owner ownerOf(Service service) {
        return new Owner(service.getId(), service.getName());
    }

    /** The command that changes nothing about a service, and brings its pods in line. */
    public static AdjustService upkeep(Service service, List<Candidate> candidates) {
        return new AdjustService(ownerOf(service), null, null, candidates, null, null, null);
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
        return ServicePods.reconcile(service, command.getCandidates(), changes)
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
                                    command.getTemplate(),
                                    command.getStrategy(),
                                    command.getStopped()),
                            command.getCandidates()),
                    changes);
        }
        ServiceSpec old = before.getSpec();
        ServiceSpec spec = new ServiceSpec(
                requireNonNullElse(command.getReplicas(), old.getReplicas()),
                old.getPaused() && !command.getStopped(),
                old.getVisibility(),
                Volumes.isUnchanged(old.getTemplate(), command.getTemplate())
                        ? old.getTemplate()
                        : command.getTemplate(),
                command.getStrategy(),
                command.getStopped());
        if (spec.equals(old)) {
            return Verdict.accept(before);
        }
        changes.emit(new ServiceUpdated(ownerOf(before), spec));
        Service service = changes.state().services().require(changes.key(before.getName()));
        // A pod that is being replaced counts against the quota until it has stopped, so only growth must fit at once.
        return check(spec, changes)
                .or(() -> ServicePods.reconcile(service, command.getCandidates(), changes)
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
        TemplateEdit edit = command.getEdit();
        PodSpec template = edit == null ? old.getTemplate() : edit.getTemplate();
        if (template == null || (edit != null && !edit.getBasedOn().equals(old.getTemplate()))) {
            return Verdict.reject(RejectionCode.STALE, "the service was changed meanwhile");
        }
        boolean stopped = requireNonNullElse(command.getStopped(), old.getStopped() && command.getReplicas() == null);
        if (stopped && Boolean.TRUE.equals(command.getPaused())) {
            return Verdict.conflict("service %s is stopped, so it has no pods to pause; start it first"
                    .formatted(quote(before.getName())));
        }
        ServiceSpec spec = new ServiceSpec(
                requireNonNullElse(command.getReplicas(), old.getReplicas()),
                !stopped && requireNonNullElse(command.getPaused(), old.getPaused()),
                old.getVisibility(),
                template,
                requireNonNullElse(command.getStrategy(), old.getStrategy()),
                stopped);
        if (!spec.equals(old)) {
            changes.emit(new ServiceUpdated(command.getService(), spec));
        }
        Service service = changes.state().services().require(changes.key(before.getName()));
        // Asking for more pods is all or nothing. Mere upkeep makes as many as the quota allows.
        boolean grows = (old.getStopped() && !stopped)
                || (spec.getReplicas() != old.getReplicas()
                        && (spec.getReplicas() == 0 || spec.getReplicas() > old.getReplicas()));
        Optional<Rejection> shortfall =
                ServicePods.reconcile(service, command.getCandidates(), changes).filter(any -> grows);
        Optional<Rejection> unfit =
                grows || !template.equals(old.getTemplate()) ? check(spec, changes) : Optional.empty();
        return unfit.or(() -> shortfall).map(Verdict::reject).orElse(Verdict.accept(service));
    }

    private static Verdict restart(RestartService command, Changes changes) {
        Service service = find(command.getService(), changes).orElse(null);
        if (service == null) {
            return Verdict.notFound("service", command.getService().getServiceName(), changes.stream());
        }
        ServiceSpec spec = service.getSpec();
        if (spec.getStopped() || spec.getPaused()) {
            return Verdict.conflict("service " + quote(service.getName())
                    + (spec.getStopped() ? " is stopped; start it instead" : " is paused; resume it first"));
        }
        // A pod whose secret was deleted runs on with the values that it has, and its successor could not start.
        Optional<Rejection> unfit = check(spec, changes);
        if (unfit.isPresent()) {
            return Verdict.reject(unfit.get());
        }
        changes.emit(new ServiceRestarted(command.getService()));
        ServicePods.reconcile(service, command.getCandidates(), changes);
        return Verdict.accept(service);
    }

    private static Optional<Rejection> check(ServiceSpec spec, Changes changes) {
        return Bindings.check(spec.getTemplate(), changes)
                .or(() -> Volumes.checkReplicas(spec.getTemplate(), spec.getReplicas()));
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
}
