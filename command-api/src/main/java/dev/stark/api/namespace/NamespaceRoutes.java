package dev.stark.api.namespace;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.NamespaceView;
import dev.stark.protocol.QuotaView;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.volume.DeleteVolume;
import dev.stark.schemas.volume.Volume;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Namespaces over REST. */
public final class NamespaceRoutes {
    private final State state;
    private final CommandBus bus;
    private final Resource<Namespace> namespaces;

    public NamespaceRoutes(ReadModels reads, CommandBus bus) {
        this.state = reads.state();
        this.bus = bus;
        this.namespaces = Resource.namespaced(
                "namespace", state, State::namespaces, Namespace::getName, bus, NamespaceRoutes::view);
    }

    public List<Route> routes() {
        String one = "/api/namespaces/name/{name}";
        return List.of(
                Route.of("POST", "/api/namespaces", Access.ADMIN, this::create),
                Route.read("/api/namespaces", Access.VIEWER, call -> namespaces.list(call, "", all -> true)),
                Route.read(one, Access.VIEWER, this::get),
                Route.of("DELETE", one, Access.ADMIN, this::delete).taking("ignoreInUse"));
    }

    private CompletableFuture<Reply> create(Call call) {
        Create request = call.body(Create.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.DNS_LABEL, request.name(), faults);
        Map<String, String> labels = NameRule.checkLabels("labels", request.labels(), faults);
        QuotaView limits = requireNonNullElse(request.resourceQuota(), new QuotaView(null, null, null));
        Quota quota = new Quota(
                bound("maxPods", limits.maxPods(), faults),
                bound("maxCpu", limits.maxCpu(), faults),
                bound("maxMemory", limits.maxMemory(), faults));
        Refusal.ifAny(faults);
        return namespaces.create(call, call.within(name), new CreateNamespace(UUID.randomUUID(), labels, quota));
    }

    private Reply get(Call call) {
        String name = call.within(call.pathName(NameRule.DNS_LABEL));
        return namespaces.show(
                state.namespaces().get(Table.key(name)).orElseThrow(() -> Refusal.notFound("namespace", name, name)));
    }

    /** A large namespace is emptied in steps after the reply, which then says {@code deleted: false}. */
    private CompletableFuture<Reply> delete(Call call) {
        String name = call.within(call.pathName(NameRule.DNS_LABEL));
        boolean withContents = call.flag("ignoreInUse");
        Sender sender = call.sender();
        return deleteVolumes(call, name, withContents)
                .thenCompose(gone -> namespaces.send(sender, name, new DeleteNamespace(withContents)))
                .thenApply(namespace ->
                        Reply.ok(Map.of("deleted", !namespace.getTerminating(), "namespace", view(namespace))));
    }

    /** Volumes are in the cluster's stream, where the namespace's decider does not see them. Their data stays. */
    private CompletableFuture<Void> deleteVolumes(Call call, String namespace, boolean allowed) {
        List<Volume> volumes = state.volumes().list("").stream()
                .filter(volume -> namespace.equals(volume.getNamespace()) && !namespace.equals(Namespaces.DEFAULT))
                .toList();
        if (!volumes.isEmpty() && !allowed) {
            throw Refusal.of(Namespaces.stillHolds(
                    namespace,
                    volumes.stream()
                            .map(volume -> "volume " + Rejections.quote(volume.getName()))
                            .toList()));
        }
        return CompletableFuture.allOf(volumes.stream()
                .map(volume -> bus.execute(
                        Sender.of(call.actor()),
                        State.CLUSTER_STREAM,
                        new DeleteVolume(volume.getNodeId(), volume.getName(), false, volume.getId()),
                        Volume.class))
                .toArray(CompletableFuture<?>[]::new));
    }

    private static @Nullable Long bound(String field, @Nullable Long value, Faults faults) {
        if (value != null) {
            faults.requireRange("resourceQuota." + field, value, 0, ResourceAmounts.MAX);
        }
        return value;
    }

    private static NamespaceView view(Namespace namespace) {
        Quota quota = namespace.getQuota();
        return new NamespaceView(
                namespace.getId(),
                namespace.getName(),
                namespace.getTerminating() ? "terminating" : "active",
                new TreeMap<>(namespace.getLabels()),
                Map.of(),
                new QuotaView(quota.getMaxPods(), quota.getMaxCpu(), quota.getMaxMemory()),
                namespace.getCreatedBy(),
                namespace.getCreatedAt(),
                namespace.getCreatedAt());
    }

    private record Create(
            @Nullable String name,
            @Nullable Map<String, String> labels,
            @Nullable QuotaView resourceQuota) {}
}
