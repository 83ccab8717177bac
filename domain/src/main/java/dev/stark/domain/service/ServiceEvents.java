package dev.stark.domain.service;

import static dev.stark.domain.decision.EventDescription.describe;

import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.pod.PodDescriptions;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.service.ServiceDeleted;
import dev.stark.schemas.service.ServiceRestarted;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.ServiceUpdated;
import java.util.function.Predicate;

/** Folds service events, and keeps in step who uses which secret. */
final class ServiceEvents {
    private ServiceEvents() {}

    static void register(Handlers on) {
        on.kind("service", State::services, (service, state, at) -> summarise(service));
        on.event(
                ServiceRestarted.class,
                body -> describe("service.restarted", "", resourceOf(body.getService())),
                ServiceEvents::restarted);
        on.event(
                ServiceCreated.class,
                body -> describeSpec("service.created", body.getService(), body.getSpec()),
                ServiceEvents::created);
        on.event(
                ServiceUpdated.class,
                body -> describeSpec("service.updated", body.getService(), body.getSpec()),
                ServiceEvents::updated);
        on.event(
                ServiceDeleted.class,
                body -> describe("service.deleted", "", resourceOf(body.getService())),
                ServiceEvents::deleted);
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
                recordUseByPods(service, pod -> !pod.getSpec().equals(after), state);
            }
            service.setUpdatedAt(event.getTime());
        });
    }

    private static void restarted(ServiceRestarted body, Event event, State state) {
        for (Pod pod : state.livePodsOf(state.services().require(keyOf(body.getService(), event)))) {
            state.pods().update(Table.key(event.getStream(), pod.getId()), stored -> stored.setSuperseded(true));
        }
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
        return describe(
                        action,
                        detail + (spec.getStopped() ? ", stopped" : spec.getPaused() ? ", paused" : ""),
                        resourceOf(service))
                .alsoAbout(Bindings.secretsOf(spec.getTemplate()).stream().map(SecretNames::resourceOf));
    }

    private static ResourceSummary summarise(Service service) {
        PodSpec template = service.getSpec().getTemplate();
        return ResourceSummary.of(service.getNamespace(), service.getName())
                .with("replicas", service.getSpec().getReplicas())
                .with("runs", PodDescriptions.program(template))
                .with("secrets", String.join(", ", Bindings.secretsOf(template)));
    }
}
