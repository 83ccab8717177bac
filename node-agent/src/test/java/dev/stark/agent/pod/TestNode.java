package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.HostView;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.agent.process.Sandbox;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.DeliverySigner;
import dev.stark.crypto.MasterKey;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.pod.PodRules;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.payload.SecretMount;
import dev.stark.schemas.payload.Signature;
import dev.stark.schemas.pod.HeldSecret;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** A node's pods with real processes, fed by hand with deliveries as the injector would make them. */
final class TestNode implements AutoCloseable {
    static final int TMP_MEGABYTES = 8;

    final UUID nodeId = UUID.randomUUID();
    final NodeKey key = new NodeKey(NodeKey.newPrivateKey());
    final ClusterKeys cluster = newCluster();
    final ReportQueue reports;
    final NodeResources machine;
    final RuntimeDirectory runtime;

    private final UUID secretId = UUID.randomUUID();
    Pods pods;

    TestNode(Path directory, Launcher launcher) throws IOException {
        this(directory, launcher, Optional.empty());
    }

    TestNode(Path directory, Launcher launcher, Optional<Cgroups> cgroups) throws IOException {
        runtime = RuntimeDirectory.notedIn(directory.resolve("note"));
        machine = NodeResources.in(directory, launcher, runtime.path(), cgroups, TMP_MEGABYTES);
        reports = machine.reports();
        pods = newPods();
    }

    static ClusterKeys newCluster() {
        MasterKey master = MasterKey.fromPassphrase("m");
        return ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    }

    static Launcher sandbox(List<Path> exposed, List<Path> hidden) {
        try {
            return Sandbox.probe(new HostView(exposed, hidden), Path.of(System.getProperty("user.dir"), "target"));
        } catch (IOException e) {
            assumeTrue("true".equals(System.getenv("CI")), e.getMessage());
            throw new UncheckedIOException(e);
        }
    }

    /** A pod that runs a shell script, with one variable, and one file in each mount. */
    static PodSecretPayload payload(String script, String variable, String file, String... mountPaths) {
        List<SecretMount> mounts = Stream.of(mountPaths)
                .map(path -> new SecretMount(path, Map.of("file", UTF_8.encode(file)), Map.of()))
                .toList();
        List<String> places =
                Stream.concat(Stream.of("VALUE"), Stream.of(mountPaths)).toList();
        return new PodSecretPayload(
                PodRules.specOf(List.of("sh", "-c", script)),
                Map.of("VALUE", UTF_8.encode(variable)),
                mounts,
                false,
                Map.of("db", places),
                List.of(),
                Map.of(),
                null);
    }

    PodDelivery run(UUID podId, long revision, PodSecretPayload payload) {
        ByteBuffer sealed =
                DeliverySigner.seal(payload, nodeId, new NodeKey.Recipient(key.publicKey()), podId, revision);
        return order(
                podId, revision, new RunPod(List.of(new HeldSecret(secretId, "db", (int) revision)), sealed, null, 0L));
    }

    PodDelivery order(UUID podId, long revision, SpecificRecord order) {
        return new PodDelivery(nodeId, podId, "ns", 0L, revision, order, new Signature());
    }

    void deliver(PodDelivery delivery) throws InterruptedException {
        pods.deliver(cluster.deliveries().sign(delivery));
    }

    void restartAgent() {
        pods.close();
        pods = newPods();
    }

    static List<String> lines(LogBuffer buffer, int tail, boolean follow) throws Exception {
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        buffer.writeTo(json, tail, follow);
        List<String> lines = new ArrayList<>();
        JsonLines.read(
                new ByteArrayInputStream(json.toByteArray()), LogEntry.class, entry -> lines.add(entry.message()));
        return lines;
    }

    List<String> logs(UUID podId) throws Exception {
        return lines(pods.output(podId, null, false), 1000, false);
    }

    ToServer.Report awaitReport(UUID podId, Predicate<ToServer.Report> wanted) {
        return await().atMost(Duration.ofSeconds(30))
                .pollInterval(Duration.ofMillis(10))
                .until(() -> reports.latest(podId).orElse(null), report -> report != null && wanted.test(report));
    }

    void awaitLogs(UUID podId, String... lines) {
        await().untilAsserted(() -> assertThat(logs(podId)).containsExactly(lines));
    }

    ToServer.Report awaitReport(UUID podId, ToServer.Status status) {
        return awaitReport(podId, report -> report.status() == status);
    }

    @Override
    public void close() throws IOException {
        pods.close();
        runtime.close();
    }

    private Pods newPods() {
        Pods fresh = new Pods(
                machine, new DeliveryOpener(nodeId, key, cluster.deliveries().publicKey()));
        try {
            fresh.takeOver(false);
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
        return fresh;
    }
}
