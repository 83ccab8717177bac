package dev.stark.agent.pod;

import static dev.stark.agent.pod.TestNode.payload;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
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
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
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
                .setLifecycle(
                        new Lifecycle(RestartPolicy.ON_CRASH, startup, liveness, readiness, 0L, 0L, OnChange.AUTO, ""));
        node.deliver(node.run(pod, 1, payload));
    }

    @Test
    void readinessFollowsAnHttpCheckAndRestartsNothing() throws Exception {
        AtomicInteger status = new AtomicInteger(503);
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/ready", exchange -> {
            exchange.sendResponseHeaders(status.get(), -1);
            exchange.close();
        });
        server.start();
        try {
            int port = server.getAddress().getPort();
            run(every(new TcpCheck(port), 5), null, every(new HttpCheck(port, "/ready"), 1));
            node.awaitReport(pod, report -> !report.ready() && report.message().endsWith("HTTP status 503"));
            status.set(204);
            node.awaitReport(pod, ToServer.Report::ready);
        } finally {
            server.stop(0);
        }
        assertThat(node.awaitReport(pod, report -> !report.ready()).restarts()).isZero();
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
        Loop loop = new Loop();
        PodReporter reporter = new PodReporter(pod, "ns", node.machine, loop);
        IntStream.rangeClosed(1, 1000)
                .forEach(i -> reporter.report(
                        ToServer.Status.RUNNING, "flap " + i, false, ToServer.Turn.SETTLED, PodNotes.Note.NEW));
        loop.close();
        assertThat(node.reports.latest(pod).orElseThrow().message()).isEqualTo("flap 30");
    }
}
