package dev.stark.client;

import dev.stark.protocol.PodView;
import dev.stark.protocol.RolloutView;
import dev.stark.protocol.ServiceView;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Services: sets of like pods that are kept running. */
public final class ServicesClient {
    private final Transport transport;

    ServicesClient(Transport transport) {
        this.transport = transport;
    }

    /** @param replicas 0 means one pod on each matching node */
    public ServiceView create(String namespace, String name, int replicas, Workload workload) {
        return one(new Request("POST", "/api/services")
                .sending(workload.toJson(namespace).put("name", name).put("replicas", replicas)));
    }

    public ServiceView get(String namespace, String name) {
        return one(new Request("GET", "/api/services/name/%s", name).in(namespace));
    }

    /** @param namespace null for all */
    public List<ServiceView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", "/api/services").in(namespace), "services", ServiceView.class);
    }

    /** Its pods, oldest first, with those that finished lately. */
    public List<PodView> pods(ServiceView service) {
        Request request =
                new Request("GET", "/api/pods").in(service.namespace()).with("serviceName", service.name());
        return transport.many(request, "pods", PodView.class).stream()
                .filter(pod -> service.id().equals(pod.serviceId()))
                .sorted(Comparator.comparing(PodView::createdAt))
                .toList();
    }

    /** Returns once the change is recorded. Two concurrent changes both take effect. */
    public ServiceView update(UUID id, ServiceChange change) {
        return one(new Request("PATCH", "/api/services/%s", id).sending(change.toJson()));
    }

    /** Replaces its pods, as its strategy says. */
    public ServiceView restart(UUID id) {
        return one(new Request("POST", "/api/services/%s/restart", id));
    }

    public RolloutView rollout(UUID id) {
        return transport.one(new Request("GET", "/api/services/%s/rollout", id), "rollout", RolloutView.class);
    }

    public ServiceView scale(UUID id, int replicas) {
        return one(new Request("POST", "/api/services/%s/scale", id).sending(Map.of("replicas", replicas)));
    }

    /** A paused service keeps the pods it has, and gains and loses none. */
    public ServiceView setPaused(UUID id, boolean paused) {
        return setStatus(id, paused ? "paused" : "active");
    }

    /** A stopped service has no pods, and keeps its definition. */
    public ServiceView setStopped(UUID id, boolean stopped) {
        return setStatus(id, stopped ? "stopped" : "active");
    }

    public void delete(UUID id) {
        transport.send(new Request("DELETE", "/api/services/%s", id));
    }

    private ServiceView setStatus(UUID id, String status) {
        return one(new Request("PATCH", "/api/services/%s", id).sending(Map.of("status", status)));
    }

    private ServiceView one(Request request) {
        return transport.one(request, "service", ServiceView.class);
    }
}
