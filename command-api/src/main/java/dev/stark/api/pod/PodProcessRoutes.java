package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.domain.container.Containers;
import dev.stark.domain.input.Faults;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.TaskTarget;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.UsageView;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Task;
import dev.stark.schemas.pod.AttachToPod;
import dev.stark.schemas.pod.ConnectToPod;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.ExecInPod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import java.io.ByteArrayInputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The routes that a pod's node answers: logs, commands in the pod, connections to it, and usage. */
public final class PodProcessRoutes {
    private static final int NODES_ASKED_AT_ONCE = 16;

    private final ReadModels reads;
    private final CommandBus bus;
    private final NodeTasks tasks;

    public PodProcessRoutes(ReadModels reads, CommandBus bus, NodeTasks tasks) {
        this.reads = reads;
        this.bus = bus;
        this.tasks = tasks;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("GET", "/api/pods/{id}/logs", Access.WRITER, this::logs),
                Route.of("POST", "/api/pods/{id}/exec", Access.WRITER, this::exec),
                Route.of("GET", "/api/pods/{id}/exec", Access.WRITER, this::execWithInput),
                Route.of("GET", "/api/pods/{id}/attach", Access.WRITER, this::attach),
                Route.of("GET", "/api/pods/{id}/port-forward", Access.WRITER, this::connect),
                Route.of("GET", "/api/pods/usage", Access.VIEWER, this::usage));
    }

    private CompletableFuture<Reply> logs(Call call) {
        Pod pod = PodRoutes.find(call, reads);
        Task.Logs task = new Task.Logs(
                pod.getId(),
                container(pod, call.query("container").orElse(null)),
                PodRoutes.tail(call),
                call.flag("previous"),
                call.flag("follow"));
        if (task.follow()) {
            return tasks.stream(nodeOf(call, pod), task)
                    .thenApply(output -> Reply.streamed(JsonLines.MEDIA_TYPE, output));
        }
        CompletableFuture<List<LogEntry>> entries = pod.getPlacement() == null
                ? CompletableFuture.completedFuture(List.of())
                : collect(nodeOf(call, pod), task, LogEntry.class);
        return entries.thenApply(found -> Reply.ok("entries", found));
    }

    /** A repeat would run the command again without a second event, so an idempotency key is not honoured. */
    private CompletableFuture<Reply> exec(Call call) {
        Pod pod = PodRoutes.find(call, reads);
        Exec body = call.body(Exec.class);
        String container = container(pod, body.container());
        List<String> command = requireNonNullElse(body.command(), List.of());
        return start(
                        call,
                        pod,
                        execRecord(pod, container, command, false),
                        new Task.Exec(pod.getId(), container, command))
                .thenApply(output -> Reply.streamed(JsonLines.MEDIA_TYPE, output));
    }

    private CompletableFuture<Reply> execWithInput(Call call) {
        Pod pod = PodRoutes.find(call, reads);
        String container = container(pod, call.query("container").orElse(null));
        List<String> command = call.queryValues("command");
        Optional<Integer> columns = call.number("columns", 1, TerminalSize.MAX);
        Optional<Integer> rows = call.number("rows", 1, TerminalSize.MAX);
        if (columns.isPresent() != rows.isPresent()) {
            throw Refusal.invalid("columns", "and rows must both be given for a terminal");
        }
        TerminalSize terminal = columns.map(width -> new TerminalSize(width, rows.orElseThrow()))
                .orElse(null);
        return relay(
                call,
                pod,
                execRecord(pod, container, command, true),
                new Task.InteractiveExec(pod.getId(), container, command, terminal));
    }

    private CompletableFuture<Reply> attach(Call call) {
        Pod pod = PodRoutes.find(call, reads);
        return relay(call, pod, new AttachToPod(pod.getId()), new Task.Attach(pod.getId()));
    }

    private CompletableFuture<Reply> connect(Call call) {
        Pod pod = PodRoutes.find(call, reads);
        int port = call.number("port", 1, 65_535).orElseThrow(() -> Refusal.invalid("port", "is required"));
        return relay(call, pod, new ConnectToPod(pod.getId(), port), new Task.Connect(pod.getId(), port));
    }

    private CompletableFuture<Reply> relay(Call call, Pod pod, SpecificRecord record, Task.TwoWay task) {
        call.requireWebSocket();
        return start(call, pod, record, task).thenApply(output -> Reply.webSocket(output, call.caller()));
    }

    /** The node hears of the task only once the record is in the log. */
    private CompletableFuture<NodeTasks.Output> start(Call call, Pod pod, SpecificRecord record, Task task) {
        TaskTarget node = nodeOf(call, pod);
        return bus.execute(Sender.of(call.actor()), pod.getNamespace(), record, Pod.class)
                .thenCompose(recorded -> tasks.stream(node, task));
    }

    private static ExecInPod execRecord(Pod pod, String container, List<String> command, boolean input) {
        Faults faults = new Faults();
        PodRules.checkCommand("command", command, faults);
        Refusal.ifAny(faults);
        return new ExecInPod(
                pod.getId(), command, container.equals(pod.getSpec().getContainerName()) ? null : container, input);
    }

    private CompletableFuture<Reply> usage(Call call) {
        Map<UUID, UUID> nodeOfPod = new HashMap<>();
        for (Pod pod : reads.state().pods().list(call.listScope(reads.state()))) {
            Optional.ofNullable(pod.getPlacement())
                    .filter(node ->
                            !PodLifecycle.isFinished(pod) && call.caller().sees(pod.getNamespace()))
                    .ifPresent(node -> nodeOfPod.put(pod.getId(), node.getNodeId()));
        }
        // Nodes are asked in a few chains, one after another in each, so that a large cluster does not take all of the
        // server's tasks.
        Deque<CompletableFuture<Void>> chains =
                new ArrayDeque<>(Collections.nCopies(NODES_ASKED_AT_ONCE, CompletableFuture.allOf()));
        Queue<UsageView> usage = new ConcurrentLinkedQueue<>();
        for (UUID nodeId : Set.copyOf(nodeOfPod.values())) {
            Optional<TaskTarget> node = tasks.find(call.caller().id(), nodeId);
            if (node.isPresent()) {
                Predicate<UsageView> isVisibleAndItsOwn = pod -> nodeId.equals(nodeOfPod.get(pod.podId()));
                chains.add(chains.remove()
                        .thenCompose(previous -> collect(node.get(), new Task.Usage(), UsageView.class))
                        .thenAccept(found ->
                                found.stream().filter(isVisibleAndItsOwn).forEach(usage::add)));
            }
        }
        return CompletableFuture.allOf(chains.toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> Reply.ok("usage", usage));
    }

    private <T> CompletableFuture<List<T>> collect(TaskTarget node, Task task, Class<T> type) {
        return tasks.run(node, task, channel -> {
            List<T> lines = new ArrayList<>();
            JsonLines.read(new ByteArrayInputStream(channel.in().readNBytes(Link.MAX_FRAME_BYTES)), type, lines::add);
            return lines;
        });
    }

    private TaskTarget nodeOf(Call call, Pod pod) {
        Placement node = pod.getPlacement();
        if (node == null) {
            throw Refusal.ofStatus(409, "pod " + pod.getId() + " has no node");
        }
        return tasks.reach(call.caller().id(), node.getNodeId(), node.getNodeName());
    }

    /** @param name null for the pod's first container */
    private static String container(Pod pod, @Nullable String name) {
        List<String> names =
                Containers.of(pod.getSpec()).stream().map(Container::getName).toList();
        if (name != null && !names.contains(name)) {
            throw Refusal.invalid("container", "must be one of the pod's containers: " + String.join(", ", names));
        }
        return requireNonNullElse(name, pod.getSpec().getContainerName());
    }

    private record Exec(
            @Nullable List<String> command, @Nullable String container) {}
}
