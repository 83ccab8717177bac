package dev.stark.decider.scheduler;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.domain.service.RollingUpdates;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.OnlineNodes;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.Threads;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.DrainNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.node.NodeDescribed;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PlacePod;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.pod.RemovePod;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceRestarted;
import dev.stark.schemas.service.ServiceUpdated;
import io.dropwizard.lifecycle.Managed;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices what no caller asks for: pods that wait for a node or have lost theirs, services short of pods, namespaces
 * half deleted, and old records. It only sends commands, and the decider makes a needless one a no-op, so any number of
 * schedulers may run.
 */
public final class Scheduler implements Managed {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);

    private static final Duration PAUSE_BETWEEN_PASSES = Duration.ofMillis(50);
    private static final int REMOVED_AT_ONCE = 500;
    private static final Duration WHILE_REPLACING = Duration.ofMillis(500);
    private static final Duration RUN_TIMEOUT = Duration.ofMinutes(2);

    private static final Comparator<PodSpec> HIGHEST_PRIORITY_FIRST =
            Comparator.comparingInt(PodSpec::getPriority).reversed();

    private final InstantSource clock;
    private final ReadModels reads;
    private final CommandBus bus;
    private final PlacementCandidates candidates;
    private final OnlineNodes presence;
    private final SchedulerTimings timings;

    /** No event says that a new pod has become steady. */
    private boolean replacing;

    private final Semaphore due = new Semaphore(1);
    private final Thread thread = new Thread(this::run, "stark-scheduler");

    public Scheduler(
            Projector projector,
            CommandBus bus,
            PlacementCandidates candidates,
            OnlineNodes presence,
            SchedulerTimings timings) {
        this(projector, bus, candidates, presence, timings, InstantSource.system());
    }

    Scheduler(
            Projector projector,
            CommandBus bus,
            PlacementCandidates candidates,
            OnlineNodes presence,
            SchedulerTimings timings,
            InstantSource clock) {
        this.clock = clock;
        this.presence = presence;
        this.timings = timings;
        this.reads = projector.reads();
        this.bus = bus;
        this.candidates = candidates;
        presence.onArrival(due::release);
        projector.onEvent(event -> {
            if (leavesWork(event.getBody())) {
                due.release();
            }
        });
    }

    @Override
    public void start() {
        thread.start();
    }

    @Override
    public void stop() {
        thread.interrupt();
        Threads.join(thread);
    }

    private static boolean leavesWork(Object event) {
        return event instanceof NodeDeleted
                || event instanceof ServiceUpdated
                || event instanceof ServiceRestarted
                || event instanceof NodeDescribed
                || event instanceof NamespaceTerminating
                || event instanceof PodStopRequested
                || (event instanceof PodConditionChanged changed
                        && (changed.getCondition().getStatus() == PodStatus.PENDING
                                || PodLifecycle.isFinished(
                                        changed.getCondition().getStatus())));
    }

    private void run() {
        try {
            while (true) {
                if (due.tryAcquire(
                        (replacing ? WHILE_REPLACING : timings.interval()).toMillis(), TimeUnit.MILLISECONDS)) {
                    due.drainPermits();
                }
                try {
                    pass();
                } catch (ExecutionException | RuntimeException e) {
                    LOG.warn("A scheduling pass was cut short: {}", e.toString());
                }
                Thread.sleep(PAUSE_BETWEEN_PASSES.toMillis());
            }
        } catch (InterruptedException e) {
            LOG.debug("The scheduler was closed");
        }
    }

    /** Looks at everything once, and returns when the commands that it sent are decided. */
    void pass() throws InterruptedException, ExecutionException {
        abandonPodsOfDeletedNodes();
        abandonPodsOfSilentNodes();
        abandonSilentRuns();
        drainNamespaces();
        placePendingPods();
        adjustServices();
        removeFinishedPods();
    }

    private void abandonPodsOfDeletedNodes() throws InterruptedException, ExecutionException {
        for (NodeDeleted node : reads.deletedNodes()) {
            sendEach(
                    reads.podsOfNode(node.getNodeId()),
                    pod -> abandon(pod, "node " + Rejections.quote(node.getName()) + " was deleted"));
        }
    }

    private void abandonPodsOfSilentNodes() throws InterruptedException, ExecutionException {
        for (Node node : reads.state().nodes().list("")) {
            if (presence.silenceOf(node.getId()).compareTo(timings.nodeTimeout()) > 0) {
                String reason = "node %s was silent for %s s"
                        .formatted(
                                Rejections.quote(node.getName()),
                                timings.nodeTimeout().toSeconds());
                List<Pod> movable = reads.podsOfNode(node.getId()).stream()
                        .filter(this::canMove)
                        .toList();
                sendEach(movable, pod -> abandon(pod, reason));
                // Those that stay must not hold up a rolling restart.
                sendEach(reads.podsOfNode(node.getId()), RollingRestarts::standAside);
            }
        }
    }

    private void abandonSilentRuns() throws InterruptedException, ExecutionException {
        List<Pod> gone = reads.localRuns().stream().filter(this::isGone).toList();
        sendEach(gone, pod -> abandon(pod, "its 'stark run' has not been heard from"));
    }

    private void drainNamespaces() throws InterruptedException, ExecutionException {
        for (Namespace namespace : reads.state().namespaces().list("")) {
            if (namespace.getTerminating()) {
                send(namespace.getName(), new DrainNamespace()).get();
                due.release();
            }
        }
    }

    /** One at a time, so that each sees the room that the last one took. A service's pods are placed with their service. */
    private void placePendingPods() throws InterruptedException, ExecutionException {
        List<Pod> pending = reads.pendingPods().stream()
                .filter(pod -> pod.getOwner() == null)
                .sorted(Comparator.comparing(Pod::getSpec, HIGHEST_PRIORITY_FIRST)
                        .thenComparing(Pod::getCreatedAt))
                .toList();
        for (Pod pod : pending) {
            send(pod.getNamespace(), new PlacePod(pod.getId(), candidates.suiting(pod.getSpec())))
                    .get();
        }
    }

    private void adjustServices() throws InterruptedException, ExecutionException {
        replacing = false;
        List<Service> services = reads.state().services().list("").stream()
                .sorted(Comparator.comparing(service -> service.getSpec().getTemplate(), HIGHEST_PRIORITY_FIRST))
                .toList();
        for (Service service : services) {
            replacing |= isReplacingPods(service);
            List<Candidate> nodes = candidates.suiting(service.getSpec().getTemplate());
            send(service.getNamespace(), Services.upkeep(service, nodes)).get();
        }
    }

    private void removeFinishedPods() throws InterruptedException, ExecutionException {
        List<Pod> old = reads.podsToRemove(clock.instant(), timings.podRetention(), REMOVED_AT_ONCE);
        sendEach(old, pod -> new RemovePod(pod.getId()));
    }

    private boolean isReplacingPods(Service service) {
        return !service.getSpec().getPaused()
                && reads.state().livePodsOf(service).stream().anyMatch(pod -> RollingUpdates.isOutdated(pod, service));
    }

    private boolean isGone(Pod run) {
        Duration patience = Collections.min(List.of(RUN_TIMEOUT, timings.nodeTimeout()));
        return Duration.between(run.getCreatedAt(), clock.instant()).abs().compareTo(patience) > 0
                && presence.silenceOf(requireNonNull(run.getPlacement()).getNodeId())
                                .compareTo(patience)
                        > 0;
    }

    /** False where giving a pod up would gain nothing: it is tied to its node, or nothing would take its place. */
    private boolean canMove(Pod pod) {
        Owner owner = pod.getOwner();
        if (!PodLifecycle.isLive(pod)) {
            return true;
        }
        if (pod.getSpec().getNodeId() != null) {
            return false;
        }
        return owner == null
                ? isRepeatable(pod)
                : reads.state()
                        .services()
                        .get(Table.key(pod.getNamespace(), owner.getServiceName()))
                        .map(Service::getSpec)
                        .filter(spec -> spec.getReplicas() > 0 && !spec.getPaused())
                        .isPresent();
    }

    private static boolean isRepeatable(Pod pod) {
        return pod.getSpec().getLifecycle().getRestartPolicy() != RestartPolicy.NEVER;
    }

    private static AbandonPod abandon(Pod pod, String reason) {
        return new AbandonPod(
                pod.getId(), reason, pod.getOwner() == null && pod.getSpec().getNodeId() == null && isRepeatable(pod));
    }

    private void sendEach(List<Pod> pods, Function<Pod, SpecificRecord> command)
            throws InterruptedException, ExecutionException {
        CompletableFuture.allOf(pods.stream()
                        .map(pod -> send(pod.getNamespace(), command.apply(pod)))
                        .toArray(CompletableFuture<?>[]::new))
                .get();
    }

    private CompletableFuture<?> send(String stream, SpecificRecord command) {
        Sender sender = Sender.system();
        return reads.wouldChange(sender.command(stream, command))
                ? bus.send(sender, stream, command)
                : CompletableFuture.completedFuture(true);
    }
}
