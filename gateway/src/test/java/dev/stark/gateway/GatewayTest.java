package dev.stark.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stark.crypto.NodeKey;
import dev.stark.decider.InMemoryCluster;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.TaskTarget;
import dev.stark.protocol.link.ChannelFrame;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.Wire;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.payload.Signature;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.StopPod;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GatewayTest {
    private static final Profile PROFILE = new Profile("node", 1000, 1000, 10, false);

    private final NodeKey key = new NodeKey(NodeKey.newPrivateKey());
    private final NodePresence presence = new NodePresence(SteadyClock.INSTANCE, InstantSource.system());
    private final Lifetime lifetime = new Lifetime();
    private volatile boolean servesNodes = true;
    private InMemoryCluster cluster;
    private Gateway gateway;
    private Node node;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        cluster = lifetime.own(new InMemoryCluster(directory));
        ExecutorService workers = Executors.newFixedThreadPool(2);
        lifetime.<AutoCloseable>own(workers::shutdownNow);
        gateway = lifetime.own(new Gateway(
                cluster.kafka, cluster.keys, cluster.projector, cluster.bus, presence, () -> servesNodes, workers));
        gateway.deliveries().start();
        lifetime.<AutoCloseable>own(gateway.deliveries()::stop);
        node = cluster.enrol("a", key, 10);
    }

    @AfterEach
    void stop() {
        lifetime.close();
    }

    @Test
    void aNodeIsOnlineOnlyOnceItHasProvedItsKey() throws Exception {
        FakeSocket wrong = hello(node.getId());
        wrong.next(ToNode.Challenge.class);
        wrong.send(new ToServer.Proof(Base64.getEncoder().encodeToString(new byte[32])));
        assertThat(wrong.closed).isCompletedWithValue(Link.REFUSED);
        assertThat(hello(UUID.randomUUID()).closed).isCompletedWithValue(Link.REFUSED);
        assertThat(presence.online()).isEmpty();

        connect();

        assertThat(presence.online()).containsExactly(node.getId());
    }

    @Test
    void theSnapshotAndTheSchemasComeBeforeTheNodesOwnLatestDeliveries() throws Exception {
        UUID pod = pod(node);
        UUID foreign = UUID.randomUUID();
        UUID otherNode = UUID.randomUUID();
        publish(delivery(otherNode, foreign, 1));
        publish(delivery(node.getId(), pod, 1));
        publishAndAwait(delivery(node.getId(), pod, 2));

        FakeSocket socket = connect();

        assertThat(socket.next()).isEqualTo(new ToNode.Snapshot(Set.of(pod)));
        for (String schema : gateway.schemas()) {
            assertThat(((ToNode.Schema) socket.next()).record()).isEqualTo(schema);
        }
        assertThat(nextDelivery(socket)).returns(pod, PodDelivery::getPodId).returns(2L, PodDelivery::getRevision);
    }

    @Test
    void aDeliveryThatIsUnsignedOrOlderOrOfAnotherEpochIsNotRelayed() throws Exception {
        UUID pod = pod(node);
        FakeSocket socket = connect();
        publish(delivery(node.getId(), pod, 5));
        assertThat(nextDelivery(socket).getRevision()).isEqualTo(5);

        cluster.topics.append(Topic.PAYLOADS, node.getId() + "/" + pod, Wire.encode(delivery(node.getId(), pod, 90)));
        PodDelivery restored = delivery(node.getId(), pod, 91);
        restored.setEpoch(cluster.keys.epoch() + 1);
        publish(restored);
        publish(delivery(node.getId(), pod, 4));
        publish(delivery(node.getId(), pod, 6));

        assertThat(nextDelivery(socket).getRevision()).isEqualTo(6);
    }

    @Test
    void aSlowNodeGetsOnlyTheLatestDeliveryOfAPod() throws Exception {
        UUID pod = pod(node);
        FakeSocket socket = connect();
        socket.next(ToNode.VolumeList.class); // The last of the frames that every node gets at first.
        publish(delivery(node.getId(), pod, 1));
        nextDelivery(socket);
        CompletableFuture<Void> reading = socket.stall();
        publish(delivery(node.getId(), pod, 2));
        nextDelivery(socket);

        publish(delivery(node.getId(), pod, 3));
        publishAndAwait(delivery(node.getId(), pod, 4));
        reading.complete(null);

        assertThat(nextDelivery(socket).getRevision()).isEqualTo(4);
    }

    @Test
    void aLargeDeliveryIsReadAgainFromKafkaAndATombstoneMakesTheNodeForgetItsPod() throws Exception {
        UUID pod = pod(node);
        FakeSocket socket = connect();
        PodDelivery large = delivery(node.getId(), pod, 1);
        ((RunPod) large.getOrder()).setSealed(ByteBuffer.allocate(100_000));

        publish(large);
        assertThat(nextDelivery(socket).getOrder()).isEqualTo(large.getOrder());
        cluster.topics.append(Topic.PAYLOADS, node.getId() + "/" + pod, null);

        assertThat(socket.next(ToNode.Forget.class).podId()).isEqualTo(pod);
    }

    @Test
    void anOldOrderToRunAPodThatHasSinceBeenStoppedIsHeldBack() throws Exception {
        UUID stopped = pod(node);
        UUID live = pod(node);
        FakeSocket socket = connect();
        cluster.execute("default", new StopPod(stopped, false), Pod.class);

        publish(delivery(node.getId(), stopped, 1));
        publish(delivery(node.getId(), live, 1));

        assertThat(nextDelivery(socket).getPodId()).isEqualTo(live);
    }

    @Test
    void aReportChangesOnlyAPodOfTheNodeThatSendsIt() throws Exception {
        UUID own = pod(node);
        UUID foreign = pod(cluster.enrol("b", new NodeKey(NodeKey.newPrivateKey()), 10));
        FakeSocket socket = connect();

        socket.send(running(foreign, "default"));
        socket.send(running(own, "default"));

        await().untilAsserted(() -> assertThat(statusOf(own)).isEqualTo(PodStatus.RUNNING));
        assertThat(statusOf(foreign)).isEqualTo(PodStatus.SCHEDULED);
    }

    @Test
    void aReportThatIsMalformedOrCannotBeRecordedDisconnectsTheNode() throws Exception {
        UUID pod = pod(node);
        FakeSocket first = connect();
        first.send(running(pod, State.CLUSTER_STREAM));
        assertThat(first.closed).isCompletedWithValue(Link.REFUSED);

        FakeSocket second = connect();
        cluster.topics.setDown(true);
        second.send(running(pod, "default"));

        assertThat(second.closed.get(30, TimeUnit.SECONDS)).isEqualTo(Link.TRY_AGAIN);
        assertThat(presence.online()).isEmpty();
    }

    @Test
    void aSecondConnectionReplacesTheFirstAndADeletedNodeIsToldSo() throws Exception {
        FakeSocket first = connect();
        FakeSocket second = connect();
        assertThat(first.closed).isCompletedWithValue(Link.TRY_AGAIN);
        assertThat(presence.isOnline(node.getId())).isTrue();

        cluster.execute(State.CLUSTER_STREAM, new DeleteNode(node.getId()), Node.class);

        assertThat(second.closed.get(30, TimeUnit.SECONDS)).isEqualTo(Link.DELETED);
        assertThat(hello(node.getId()).closed).isCompletedWithValue(Link.DELETED);
    }

    @Test
    void aServerThatStopsWorkingSendsItsNodesAway() throws Exception {
        FakeSocket socket = connect();

        servesNodes = false;
        socket.send(new ToServer.Heartbeat());

        assertThat(socket.closed).isCompletedWithValue(Link.TRY_AGAIN);
        assertThat(hello(node.getId()).closed).isCompletedWithValue(Link.TRY_AGAIN);
    }

    @Test
    void aTaskGetsTheNodesAnswerOrItsRefusalAndNeedsANodeThatIsOnline() throws Exception {
        NodeTasks tasks = lifetime.own(new NodeTasks(presence, cluster.keys.commands(), "this server"));
        assertThatThrownBy(() -> tasks.reach("caller", node.getId(), "a")).hasMessageContaining("is offline");
        FakeSocket socket = connect();
        TaskTarget target = tasks.reach("caller", node.getId(), "a");

        CompletableFuture<byte[]> answer =
                tasks.run(target, new Task.Usage(), channel -> channel.in().readAllBytes());
        long id = socket.next(ToNode.Open.class).channel();
        socket.send(new ChannelFrame.Accepted(id, 2));
        socket.send(new ChannelFrame.Chunk(id, "aGk="));
        socket.send(new ChannelFrame.End(id));
        assertThat(answer.join()).asString(UTF_8).isEqualTo("hi");

        CompletableFuture<NodeTasks.Output> refused = tasks.stream(target, new Task.Usage());
        socket.send(new ChannelFrame.Abort(socket.next(ToNode.Open.class).channel(), 404, "no such pod"));
        assertThatThrownBy(refused::join)
                .cause()
                .hasMessage("no such pod")
                .isInstanceOfSatisfying(
                        Refusal.class, refusal -> assertThat(refusal.status()).isEqualTo(404));
    }

    private FakeSocket hello(UUID nodeId) {
        FakeSocket socket = new FakeSocket(gateway.newSession());
        socket.send(new ToServer.Hello(nodeId, PROFILE));
        return socket;
    }

    private FakeSocket connect() throws InterruptedException {
        FakeSocket socket = hello(node.getId());
        byte[] sealed =
                Base64.getDecoder().decode(socket.next(ToNode.Challenge.class).sealed());
        try (Plaintext answer = key.open(sealed, NodeKey.challengeContext(node.getId()))) {
            socket.send(new ToServer.Proof(Base64.getEncoder().encodeToString(answer.reveal())));
        }
        return socket;
    }

    private UUID pod(Node on) {
        PodSpec spec = PodRules.specOf(List.of("true"));
        Candidate only = new Candidate(
                new Placement(on.getId(), on.getName(), on.getPublicKey()),
                on.getProfile().getAllocatable(),
                0L,
                List.of());
        return cluster.execute("default", new CreatePod(UUID.randomUUID(), spec, List.of(only)), Pod.class)
                .getId();
    }

    private PodStatus statusOf(UUID pod) {
        return cluster.reads.pod(pod).orElseThrow().getCondition().getStatus();
    }

    private PodDelivery delivery(UUID nodeId, UUID pod, long revision) {
        RunPod order = new RunPod(List.of(), ByteBuffer.allocate(0), null, 0L);
        return new PodDelivery(nodeId, pod, "default", cluster.keys.epoch(), revision, order, new Signature());
    }

    /** As the injector would. */
    private void publish(PodDelivery delivery) {
        cluster.topics.append(
                Topic.PAYLOADS,
                delivery.getNodeId() + "/" + delivery.getPodId(),
                cluster.keys.deliveries().sign(delivery));
    }

    private void publishAndAwait(PodDelivery delivery) {
        publish(delivery);
        await().pollDelay(Duration.ZERO)
                .until(() -> gateway.deliveryAfter(
                                delivery.getNodeId(), delivery.getPodId(), delivery.getRevision() - 1)
                        .join()
                        .isPresent());
    }

    private static PodDelivery nextDelivery(FakeSocket socket) throws InterruptedException {
        return Wire.decode(
                PodDelivery.class,
                Base64.getDecoder().decode(socket.next(ToNode.Delivery.class).record()));
    }

    private static ToServer.Report running(UUID pod, String namespace) {
        return new ToServer.Report(
                pod,
                namespace,
                ToServer.Status.RUNNING,
                "",
                0,
                true,
                ToServer.Turn.SETTLED,
                "",
                true,
                List.of(),
                List.of(),
                null,
                null);
    }
}
