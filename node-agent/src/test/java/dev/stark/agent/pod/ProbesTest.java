package dev.stark.agent.pod;

import static dev.stark.agent.pod.TestNode.payload;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.pod.ExecCheck;
import dev.stark.schemas.pod.HttpCheck;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import dev.stark.schemas.pod.Probe;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.TcpCheck;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProbesTest {
    private final UUID pod = UUID.randomUUID();

    @AutoClose
    private TestNode node;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        node = new TestNode(directory, TestNode.sandbox(List.of(), List.of()));
    }

    private static Probe every(SpecificRecord check, int failures) {
        return new Probe(check, 0, 1, 1, failures);
    }

    private static ExecCheck sh(String script) {
        return new ExecCheck(List.of("sh", "-c", script));
    }

    private void run(Probe startup, Probe liveness, Probe readiness) throws InterruptedException {
        PodSecretPayload payload = payload("exec sleep 600", "", "");
        payload.getSpec()
                .setLifecycle(new Lifecycle(
                        RestartPolicy.ON_CRASH, startup, liveness, readiness, 0L, 0L, OnChange.AUTO, "", "TERM", 30));
        node.deliver(node.run(pod, 1, payload));
    }

    /** Answers with the status that the file /tmp/status holds, or else with 503. */
    private UUID serve(int port, Probe startup, Probe readiness) throws InterruptedException {
        String server = """
        use IO::Socket::INET;
        my $port = IO::Socket::INET->new(LocalAddr => "127.0.0.1:%d", Listen => 9, ReuseAddr => 1) or sleep;
        $SIG{PIPE} = "IGNORE";
        while (my $caller = $port->accept) {
            while (<$caller>) { last if /^\\r$/ }
            printf $caller "HTTP/1.0 %%d X\\r\\n\\r\\n", `cat status` || 503;
        }
        """.formatted(port);
        UUID id = UUID.randomUUID();
        PodSecretPayload payload = payload("perl -e \"$VALUE\" & wait", server, "");
        payload.getSpec().getLifecycle().setStartup(startup);
        payload.getSpec().getLifecycle().setReadiness(readiness);
        node.deliver(node.run(id, 1, payload));
        return id;
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    @Test
    void readinessFollowsAnHttpCheckAndRestartsNothing() throws Exception {
        int port = freePort();
        UUID id = serve(port, every(new TcpCheck(port), 30), every(new HttpCheck(port, "/ready"), 1));
        node.awaitReport(id, report -> !report.ready() && report.message().endsWith("HTTP status 503"));

        node.pods.enter(id, null, List.of("sh", "-c", "echo 204 > status"));
        node.awaitReport(id, ToServer.Report::ready);

        node.pods.enter(id, null, List.of("rm", "status"));
        assertThat(node.awaitReport(id, report -> !report.ready()).restarts()).isZero();
    }

    @Test
    void aProbeIsNotAnsweredByAnotherPod() throws Exception {
        int port = freePort();
        UUID first = serve(port, null, every(new HttpCheck(port, "/"), 1));
        node.awaitReport(first, report -> report.message().endsWith("HTTP status 503"));
        node.pods.enter(first, null, List.of("sh", "-c", "echo 204 > status"));
        node.awaitReport(first, ToServer.Report::ready);

        for (SpecificRecord check : List.of(new HttpCheck(port, "/"), new TcpCheck(port))) {
            UUID second = serve(port, null, every(check, 1));
            assertThat(node.awaitReport(
                                    second,
                                    report -> report.ready() || report.message().contains("fails"))
                            .message())
                    .endsWith("port " + port + " belongs to a process outside the pod");
        }
    }

    @Test
    void livenessWaitsForStartupAndThenRestartsAProcessThatHangs() throws Exception {
        run(
                every(sh("echo >> tries; [ $(wc -l < tries) -ge 3 ]"), 10),
                every(sh("[ $(wc -l < tries) -ge 3 ] && sleep 600"), 1),
                null);
        assertThat(node.awaitReport(pod, report -> report.restarts() == 1).lastExit())
                .isEqualTo("its liveness probe failed: no answer within 1 s");
    }

    @Test
    void aProcessThatNeverStartsUpIsKilled() throws Exception {
        run(every(sh("exit 4"), 2), null, null);
        assertThat(node.awaitReport(pod, report -> !report.lastExit().isEmpty()).lastExit())
                .isEqualTo("its startup probe failed: exit code 4");
    }

    @Test
    void aPodThatFlapsSendsOnlyABurstOfReports() {
        EventLoop loop = new EventLoop();
        PodReporter reporter = new PodReporter(pod, "ns", node.machine, loop);
        IntStream.rangeClosed(1, 1000)
                .forEach(i -> reporter.report(
                        ToServer.Status.RUNNING,
                        "flap " + i,
                        false,
                        ToServer.Turn.SETTLED,
                        PodStateFiles.Note.NEW,
                        null));
        loop.close();
        assertThat(node.reports.latest(pod).orElseThrow().message()).isEqualTo("flap 30");
    }
}
