package dev.stark.api.volume;

import static java.util.Objects.requireNonNull;

import dev.stark.api.access.Access;
import dev.stark.api.node.NodeRoutes;
import dev.stark.api.pod.ResourceUsers;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.TaskTarget;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.VolumeView;
import dev.stark.protocol.link.Task;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.volume.CreateVolume;
import dev.stark.schemas.volume.DeleteVolume;
import dev.stark.schemas.volume.Volume;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The records of volumes over REST. */
public final class VolumeRoutes {
    static final String ONE = "/api/volumes/name/{name}";

    private final ReadModels reads;
    private final Resource<Volume> volumes;
    private final NodeTasks tasks;

    public VolumeRoutes(ReadModels reads, CommandBus bus, NodeTasks tasks) {
        this.reads = reads;
        this.volumes =
                Resource.namespaced("volume", reads.state(), State::volumes, Volume::getNamespace, bus, this::view);
        this.tasks = tasks;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/volumes", Access.WRITER, this::create),
                Route.read("/api/volumes", Access.VIEWER, this::list),
                Route.read(ONE, Access.VIEWER, this::get),
                Route.of("DELETE", ONE, Access.WRITER, this::delete).taking("nodeId", "ignoreInUse", "purge"));
    }

    static Node nodeOf(Call call, ReadModels reads) {
        return NodeRoutes.resolve(
                reads,
                call.query("nodeId")
                        .orElseThrow(() -> Refusal.invalid(
                                "nodeId", "is required, as a volume's name is unique only on its node")));
    }

    static Volume find(Call call, Node node, ReadModels reads) {
        String name = call.pathName(NameRule.DNS_LABEL);
        return reads.state()
                .volumes()
                .get(Table.key(node.getId(), name))
                .filter(volume -> call.caller().sees(volume.getNamespace()))
                .orElseThrow(() -> Refusal.of(Volumes.notFound(name, node.getName())));
    }

    private CompletableFuture<Reply> create(Call call) {
        Create request = call.body(Create.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.DNS_LABEL, request.name(), faults);
        if (request.nodeId() == null) {
            faults.required("nodeId", "is required");
        }
        String namespace =
                request.namespace() == null && call.query("namespace").isEmpty()
                        ? null
                        : call.namespace(request.namespace(), faults);
        Refusal.ifAny(faults);
        if (namespace == null && !call.caller().seesAll()) {
            throw Refusal.forbidden(
                    "this token works only in some namespaces, so the volume needs one of them; give --namespace");
        }
        if (namespace != null
                && reads.state()
                        .namespaces()
                        .get(Table.key(call.within(namespace)))
                        .isEmpty()) {
            throw Refusal.notFound("namespace", namespace, namespace);
        }
        CreateVolume command = new CreateVolume(
                UUID.randomUUID(),
                name,
                NodeRoutes.resolve(reads, requireNonNull(request.nodeId())).getId(),
                namespace,
                call.caller().seesAll(),
                Boolean.TRUE.equals(request.exclusive()));
        return volumes.create(call, State.CLUSTER_STREAM, command);
    }

    private Reply list(Call call) {
        Optional<String> namespace = call.namespaceIfGiven();
        String scope = call.query("nodeId")
                .map(node -> Table.key(NodeRoutes.resolve(reads, node).getId()))
                .orElse("");
        return volumes.list(
                call, scope, volume -> namespace.isEmpty() || Volumes.admits(volume.getNamespace(), namespace.get()));
    }

    private Reply get(Call call) {
        Volume volume = find(call, nodeOf(call, reads), reads);
        return Reply.ok(Map.of(
                "volume",
                view(volume),
                "usedBy",
                ResourceUsers.of(
                        reads.state(), call.caller(), spec -> mounts(spec, volume.getNodeId(), volume.getName()))));
    }

    /** With {@code purge} the node agrees first and erases last, so that no failure on the way loses data. */
    private CompletableFuture<Reply> delete(Call call) {
        Node node = nodeOf(call, reads);
        String name = call.pathName(NameRule.DNS_LABEL);
        UUID only = call.caller().seesAll() ? null : find(call, node, reads).getId();
        if (!call.flag("ignoreInUse")) {
            ResourceUsers.refuseIfAny(
                    "volume " + Rejections.quote(name),
                    reads.state(),
                    call.caller(),
                    spec -> mounts(spec, node.getId(), name));
        }
        if (!call.flag("purge")) {
            return volumes.delete(call, State.CLUSTER_STREAM, new DeleteVolume(node.getId(), name, false, only));
        }
        Sender sender = call.sender();
        TaskTarget connection = tasks.reach(call.caller().id(), node.getId(), node.getName());
        return purge(connection, new Task.Purge(name, only, true))
                .thenCompose(agreed ->
                        volumes.send(sender, State.CLUSTER_STREAM, new DeleteVolume(node.getId(), name, true, only)))
                .thenCompose(volume -> erase(connection, volume))
                .thenApply(erased -> Reply.ok("deleted", true));
    }

    private CompletableFuture<Integer> erase(TaskTarget node, Volume deleted) {
        if (!isLastOfItsName(deleted)) {
            return CompletableFuture.completedFuture(-1);
        }
        return purge(node, new Task.Purge(deleted.getName(), deleted.getId(), false))
                .exceptionally(failure -> {
                    throw Refusal.ofStatus(
                            409,
                            "the volume's record is deleted, but its data is still on the node ("
                                    + Refusal.causeOf(failure).getMessage() + "); create it again and repeat this");
                });
    }

    /** A repeated request is told its first outcome, and must not erase a volume that has taken the name since. */
    private boolean isLastOfItsName(Volume deleted) {
        String key = Table.key(deleted.getNodeId(), deleted.getName());
        return reads.state()
                .volumes()
                .get(key)
                .or(() -> reads.state().leftVolumes().get(key))
                .filter(last -> last.getId().equals(deleted.getId()))
                .isPresent();
    }

    private CompletableFuture<Integer> purge(TaskTarget node, Task.Purge task) {
        return tasks.run(node, task, channel -> channel.in().read());
    }

    private static boolean mounts(PodSpec spec, UUID nodeId, String name) {
        return nodeId.equals(spec.getNodeId()) && Volumes.isMounted(name, spec);
    }

    private VolumeView view(Volume volume) {
        return new VolumeView(
                volume.getId(),
                volume.getName(),
                volume.getNodeId(),
                reads.node(volume.getNodeId()).map(Node::getName).orElse(""),
                volume.getNamespace(),
                volume.getCreatedAt(),
                volume.getCreatedAt(),
                volume.getExclusive());
    }

    private record Create(
            @Nullable String name,
            @Nullable String nodeId,
            @Nullable String namespace,
            @Nullable Boolean exclusive) {}
}
