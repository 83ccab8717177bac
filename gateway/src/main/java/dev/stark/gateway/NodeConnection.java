package dev.stark.gateway;

import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.FairShareLimit;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.ChannelFrame;
import dev.stark.protocol.link.Channels;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.node.DescribeNode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.ReportPod;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node that has proved its key. Whatever goes wrong, it is disconnected, and both sides then start afresh. */
public final class NodeConnection {
    private static final Logger LOG = LoggerFactory.getLogger(NodeConnection.class);
    private static final int MAX_REPORTS_IN_FLIGHT = 4096;

    private final Session socket;
    private final Node node;
    private final ReadModels reads;
    private final CommandBus bus;
    private final ReportBatcher batcher;
    private final DeliveryIndex index;
    private final NodePresence presence;

    private final Outbox outbox;
    private final Semaphore reports = new Semaphore(MAX_REPORTS_IN_FLIGHT);
    private final FairShareLimit tasks = new FairShareLimit(Channels.MAX_OPEN);
    private final FairShareLimit openEndedTasks = new FairShareLimit(Channels.MAX_OPEN_ENDED);
    private final AtomicLong channelIds = new AtomicLong();
    private final Channels channels = new Channels(this::send);
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile boolean keepsVolumesExclusive;

    NodeConnection(
            Session socket,
            Node node,
            ReadModels reads,
            CommandBus bus,
            ReportBatcher batcher,
            DeliveryIndex index,
            NodePresence presence,
            Executor workers) {
        this.socket = socket;
        this.node = node;
        this.reads = reads;
        this.bus = bus;
        this.batcher = batcher;
        this.index = index;
        this.presence = presence;

        this.outbox = new Outbox(socket, workers, () -> close(Link.TRY_AGAIN, "a frame could not be sent"));
    }

    public Channel open(Task task, String caller) throws TaskException {
        List<FairShareLimit> budgets = Channels.isOpenEnded(task) ? List.of(tasks, openEndedTasks) : List.of(tasks);
        List<FairShareLimit> taken =
                budgets.stream().takeWhile(budget -> budget.tryTake(caller, 1)).toList();
        Runnable giveBack = () -> taken.forEach(budget -> budget.giveBack(caller, 1));
        Channel channel;
        try {
            if (taken.size() < budgets.size()) {
                throw new TaskException(
                        429, "this caller has its share of the node's transfers, commands and logs in progress");
            }
            channel = channels.open(channelIds.incrementAndGet(), task, giveBack);
        } catch (TaskException e) {
            giveBack.run();
            throw e;
        }
        send(new ToNode.Open(channel.id(), task));
        return channel;
    }

    /**
     * Synchronized, so that the list that is read last is also sent last. An agent that was downgraded is not told of an
     * exclusive volume, and so mounts it for no pod.
     */
    synchronized void sendVolumes() {
        send(new ToNode.VolumeList(reads.state().volumes().list(Table.key(node.getId())).stream()
                .filter(volume -> keepsVolumesExclusive || !volume.getExclusive())
                .map(volume -> new ToNode.VolumeList.Entry(
                        volume.getId(),
                        volume.getName(),
                        volume.getNamespace(),
                        volume.getMayAdopt(),
                        volume.getExclusive()))
                .toList()));
    }

    void volumePodsChanged() {
        outbox.offerLater(
                node.getId(),
                () -> Optional.of(new ToNode.VolumePods(reads.podsOfNode(node.getId()).stream()
                        .filter(pod -> PodLifecycle.isLive(pod)
                                && !Volumes.namesIn(pod.getSpec()).isEmpty())
                        .map(Pod::getId)
                        .collect(Collectors.toSet()))));
    }

    void begin(NodeProfile profile, List<ToNode> schemas) {
        LOG.info("Node {} connected", node.getName());
        List<UUID> delivered = index.podsOf(node.getId());
        Set<UUID> pods = new HashSet<>(delivered);
        reads.podsOfNode(node.getId()).forEach(pod -> pods.add(pod.getId()));
        keepsVolumesExclusive = AgentFeature.EXCLUSIVE_VOLUMES.isIn(profile);
        sendVolumes();
        volumePodsChanged();
        delivered.forEach(this::podChanged);
        outbox.begin(new ToNode.Snapshot(pods), schemas);
        if (!profile.equals(node.getProfile())) {
            submit(State.CLUSTER_STREAM, new DescribeNode(node.getId(), profile));
        }
    }

    void podChanged(UUID podId) {
        outbox.offerLater(podId, () -> frameFor(podId));
    }

    void receive(ToServer frame) {
        if (closed.get()) {
            return;
        }
        presence.heardFrom(node.getId());
        if (frame instanceof ToServer.Report report) {
            record(report);
        } else if (frame instanceof ChannelFrame piece) {
            channels.receive(piece);
        } else if (frame instanceof ToServer.WantBundle want) {
            reads.pod(want.podId())
                    .filter(this::isMine)
                    .map(pod -> pod.getSpec().getPack())
                    .ifPresent(pack -> outbox.offerLater(pack.getId(), () -> bundleOf(pack)));
        } else {
            send(new ToNode.Heartbeat());
        }
    }

    void close(int code, String reason) {
        if (closed.compareAndSet(false, true)) {
            LOG.info("Node {} is disconnected: {}", node.getName(), reason);
            outbox.close();
            batcher.flush();
            presence.disconnected(node.getId(), this);
            channels.connectionEnded();
            socket.close(code, reason, Callback.NOOP);
        }
    }

    private void send(ToNode frame) {
        if (!outbox.offer(frame)) {
            close(Link.TRY_AGAIN, "the node reads too slowly");
        }
    }

    private boolean isMine(Pod pod) {
        return Optional.ofNullable(pod.getPlacement())
                .filter(placement -> placement.getNodeId().equals(node.getId()))
                .isPresent();
    }

    private Optional<ToNode> bundleOf(PackRef pack) {
        return reads.bundle(pack)
                .map(bundle -> new ToNode.Bundle(Base64.getEncoder().encodeToString(Wire.bytesOf(bundle))));
    }

    private Optional<ToNode> frameFor(UUID podId) {
        DeliveryIndex.Entry latest = index.latest(node.getId(), podId).orElse(null);
        if (latest == null) {
            return Optional.of(new ToNode.Forget(podId));
        }
        // An injector that reads the log again passes through old states, and these must start no process.
        if (!latest.ends() && reads.isPastRunning(latest.namespace(), podId, latest.revision())) {
            return Optional.empty();
        }
        return index.record(latest)
                .map(record -> new ToNode.Delivery(Base64.getEncoder().encodeToString(record)));
    }

    private void record(ToServer.Report report) {
        boolean inBrowser = node.getProfile().getRuntimeType().equals(Link.BROWSER);
        Optional<ReportPod> command =
                PodReports.commandOf(node.getId(), inBrowser ? Isolation.BROWSER : Isolation.BUBBLEWRAP, report);
        if (command.isEmpty()) {
            close(Link.REFUSED, "a report was malformed");
        } else if (!isKnownToHaveEnded(report.podId())) {
            submit(report.namespace(), command.get());
        }
    }

    /** A pod that was given up as lost may still be running, so a report on it is news. */
    private boolean isKnownToHaveEnded(UUID podId) {
        return reads.pod(podId)
                .filter(pod -> PodLifecycle.isFinished(pod) && !PodLifecycle.isLost(pod, reads.state()))
                .isPresent();
    }

    private void submit(String stream, SpecificRecord command) {
        if (reports.tryAcquire()) {
            batcher.offer(() -> append(stream, command));
        } else {
            close(Link.TRY_AGAIN, "the node reports too fast");
        }
    }

    /** A node sends all its reports again when it reconnects, so disconnecting is how a lost one is retried. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void append(String stream, SpecificRecord command) {
        bus.send(Sender.of(new Actor(ActorKind.NODE, node.getId().toString(), node.getName())), stream, command)
                .whenComplete((outcome, failure) -> {
                    reports.release();
                    if (failure != null || CommandBus.isLate(outcome)) {
                        close(Link.TRY_AGAIN, "a report could not be recorded");
                    }
                });
    }
}
