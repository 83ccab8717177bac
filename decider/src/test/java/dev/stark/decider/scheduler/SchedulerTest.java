package dev.stark.decider.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stark.crypto.NodeKey;
import dev.stark.decider.InMemoryCluster;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.state.State;
import dev.stark.events.command.OnlineNodes;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.apply.Applied;
import dev.stark.schemas.apply.Apply;
import dev.stark.schemas.apply.StepResult;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PutPod;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.StopPod;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.Strategy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SchedulerTest {
    private static final SchedulerTimings TIMINGS = SchedulerTimings.DEFAULTS;

    private final Nodes nodes = new Nodes();
    private Duration clockAhead = Duration.ZERO;
    private InMemoryCluster cluster;
    private Scheduler scheduler;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        cluster = new InMemoryCluster(directory);
        scheduler = new Scheduler(
                cluster.projector,
                cluster.bus,
                new PlacementCandidates(cluster.reads, nodes),
                nodes,
                TIMINGS,
                () -> Instant.now().plus(clockAhead));
    }

    @AfterEach
    void stop() throws Exception {
        scheduler.stop();
        cluster.close();
    }

    @Test
    void theLastRoomGoesToThePendingPodOfHighestPriority() throws Exception {
        Pod low = pod(spec -> spec.setPriority(1));
        Pod high = pod(spec -> spec.setPriority(9));
        online("a", 1);

        scheduler.pass();

        assertThat(nodeOf(high)).isEqualTo("a");
        assertThat(statusOf(low)).isEqualTo(PodStatus.PENDING);
    }

    @Test
    void aPassWithNothingToDoSendsNoCommand() throws Exception {
        online("a", 10);
        service(2);
        pod(spec -> {});
        scheduler.pass();
        int sent = cluster.topics.records(Topic.COMMANDS).size();

        scheduler.pass();

        assertThat(cluster.topics.records(Topic.COMMANDS)).hasSize(sent);
    }

    @Test
    void aServicesPodMovesOnlyOnceItsNodeHasBeenSilentPastTheTimeout() throws Exception {
        Node first = online("a", 10);
        Service service = service(1);
        scheduler.pass();
        online("b", 10);

        nodes.silences.put(first.getId(), TIMINGS.nodeTimeout());
        scheduler.pass();
        assertThat(nodesOf(service)).containsExactly("a");

        nodes.silences.put(first.getId(), TIMINGS.nodeTimeout().plusSeconds(1));
        scheduler.pass();
        assertThat(nodesOf(service)).containsExactly("b");
    }

    @Test
    void aPodThatIsTiedToASilentNodeOrMustNotRunTwiceStays() throws Exception {
        Node first = online("a", 10);
        Pod tied = pod(spec -> spec.setNodeId(first.getId()));
        Pod once = pod(spec -> spec.getLifecycle().setRestartPolicy(RestartPolicy.NEVER));
        Pod free = pod(spec -> {});
        scheduler.pass();
        online("b", 10);

        nodes.silences.put(first.getId(), Duration.ofDays(1));
        scheduler.pass();

        assertThat(List.of(tied, once)).map(this::statusOf).containsOnly(PodStatus.SCHEDULED);
        assertThat(cluster.reads.podsOfNode(first.getId()))
                .filteredOn(PodLifecycle::isLive)
                .map(Pod::getId)
                .containsExactlyInAnyOrder(tied.getId(), once.getId())
                .doesNotContain(free.getId());
        assertThat(cluster.reads.state().pods().list(""))
                .filteredOn(PodLifecycle::isLive)
                .map(this::nodeOf)
                .containsExactlyInAnyOrder("a", "a", "b");
    }

    @Test
    void thePodsOfADeletedNodeAreReplacedAtOnce() throws Exception {
        Node first = online("a", 10);
        Service service = service(2);
        scheduler.pass();
        online("b", 10);

        cluster.execute(State.CLUSTER_STREAM, new DeleteNode(first.getId()), Node.class);
        scheduler.pass();

        assertThat(nodesOf(service)).containsExactly("b", "b");
    }

    @Test
    void aFinishedPodIsRemovedOnlyAfterItsRetention() throws Exception {
        Pod pod = pod(spec -> {});
        cluster.execute("default", new StopPod(pod.getId(), false), Pod.class);

        clockAhead = TIMINGS.podRetention().minusMinutes(1);
        scheduler.pass();
        assertThat(statusOf(pod)).isEqualTo(PodStatus.STOPPED);

        clockAhead = TIMINGS.podRetention().plusMinutes(1);
        scheduler.pass();
        assertThat(cluster.reads.pod(pod.getId())).isEmpty();
    }

    @Test
    void aJobThatHasRunKeepsItsRecordPastTheRetentionAndDoesNotRunAgainUnlessItDiffers() throws Exception {
        UUID node = online("n1", 10).getId();
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setName("migrate");
        spec.setJob(true);
        Supplier<StepResult> apply =
                () -> cluster.execute("default", new Apply(List.of(new PutPod(spec, List.of()))), Applied.class)
                        .getResults()
                        .get(0);
        assertThat(apply.get()).isEqualTo(StepResult.CREATED);
        scheduler.pass();
        Pod job = cluster.reads.podsOfNode(node).get(0);
        job.getCondition().setStatus(PodStatus.STOPPED);
        cluster.bus
                .send(Sender.system(), "default", new ReportPod(job.getId(), node, job.getCondition(), List.of()))
                .join();
        // Its node's word that it has ended is not needed once the node is gone.
        cluster.execute(State.CLUSTER_STREAM, new DeleteNode(node), Node.class);

        clockAhead = TIMINGS.podRetention().plusMinutes(1);
        scheduler.pass();
        assertThat(statusOf(job)).isEqualTo(PodStatus.STOPPED);
        assertThat(apply.get()).isEqualTo(StepResult.UNCHANGED);

        spec.setCommand(List.of("false"));
        assertThat(apply.get()).isEqualTo(StepResult.CREATED);
        scheduler.pass();
        assertThat(cluster.reads.pod(job.getId())).isEmpty();
    }

    @Test
    void aLocalRunIsGivenUpOnlyWhenItIsBothOldAndSilent() throws Exception {
        Placement machine = new Placement(UUID.randomUUID(), "run@laptop", ByteBuffer.allocate(32));
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setLocalRun(true);
        spec.setNodeId(machine.getNodeId());
        Pod run = cluster.execute(
                "default",
                new CreatePod(
                        UUID.randomUUID(), spec, List.of(new Candidate(machine, spec.getRequests(), 0L, List.of()))),
                Pod.class);

        nodes.silences.put(machine.getNodeId(), Duration.ofMinutes(3));
        scheduler.pass();
        assertThat(statusOf(run)).isEqualTo(PodStatus.SCHEDULED);

        clockAhead = Duration.ofMinutes(3);
        scheduler.pass();
        assertThat(statusOf(run)).matches(PodLifecycle::isFinished);
    }

    @Test
    void aNodeThatComesOnlineGetsAPendingPodWithoutWaitingForTheNextRegularPass() throws Exception {
        Pod first = pod(spec -> {});
        online("a", 1);
        scheduler.start();
        await().untilAsserted(() -> assertThat(statusOf(first)).isEqualTo(PodStatus.SCHEDULED));
        Pod second = pod(spec -> {});

        online("b", 1);

        await().atMost(TIMINGS.interval().minusSeconds(3))
                .untilAsserted(() -> assertThat(statusOf(second)).isEqualTo(PodStatus.SCHEDULED));
    }

    private Node online(String name, int roomForPods) {
        Node node = cluster.enrol(name, new NodeKey(NodeKey.newPrivateKey()), roomForPods);
        nodes.silences.put(node.getId(), Duration.ZERO);
        nodes.listener.run();
        return node;
    }

    /** It is offered no node, and so is pending. */
    private Pod pod(java.util.function.Consumer<PodSpec> change) {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.getLifecycle().setRestartPolicy(RestartPolicy.ALWAYS);
        change.accept(spec);
        return cluster.execute("default", new CreatePod(UUID.randomUUID(), spec, List.of()), Pod.class);
    }

    private Service service(int replicas) {
        ServiceSpec spec =
                new ServiceSpec(replicas, false, "private", PodRules.specOf(List.of("true")), Strategy.ROLLING, false);
        return cluster.execute(
                "default", new CreateService(new Owner(UUID.randomUUID(), "web"), spec, List.of()), Service.class);
    }

    private PodStatus statusOf(Pod pod) {
        return cluster.reads.pod(pod.getId()).orElseThrow().getCondition().getStatus();
    }

    private String nodeOf(Pod pod) {
        return cluster.reads.pod(pod.getId()).orElseThrow().getPlacement().getNodeName();
    }

    private List<String> nodesOf(Service service) {
        return cluster.reads.state().livePodsOf(service).stream()
                .map(this::nodeOf)
                .toList();
    }

    private static final class Nodes implements OnlineNodes {
        final Map<UUID, Duration> silences = new ConcurrentHashMap<>();
        Runnable listener;

        @Override
        public Set<UUID> online() {
            return silences.keySet().stream()
                    .filter(id -> silenceOf(id).isZero())
                    .collect(Collectors.toSet());
        }

        @Override
        public Duration silenceOf(UUID nodeId) {
            return silences.getOrDefault(nodeId, Duration.ZERO);
        }

        @Override
        public void onArrival(Runnable listener) {
            this.listener = listener;
        }
    }
}
