package dev.stark.agent.pod;

import static dev.stark.agent.pod.TestNode.payload;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.NoSandbox;
import dev.stark.crypto.DeliverySigner;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.input.Faults;
import dev.stark.domain.pod.PodRules;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.ToServer;
import dev.stark.protocol.link.ToServer.Status;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The same behaviour with and without a sandbox. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class PodsTest {
    private static final String ECHO = "echo \"$VALUE\"; exec sleep 600";

    @Parameter
    boolean sandboxed;

    private final UUID pod = UUID.randomUUID();
    private TestNode node;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        node = new TestNode(directory, sandboxed ? TestNode.sandbox(List.of(), List.of()) : new NoSandbox());
    }

    @AfterEach
    void stop() throws IOException {
        if (node != null) {
            node.close();
            assertThat(node.runtime.path()).doesNotExist();
        }
    }

    @Test
    void aPodInheritsNothingAndGetsItsValuesExactly() throws Exception {
        PodSecretPayload payload = payload("", "é '$x' \"\\", "");
        payload.getSpec().setCommand(List.of("env"));
        node.deliver(node.run(pod, 1, payload));
        assertThat(node.awaitReport(pod, Status.STOPPED).sandboxed()).isEqualTo(sandboxed);
        await().untilAsserted(() -> assertThat(node.logs(pod)).contains("VALUE=é '$x' \"\\", "STARK_POD_ID=" + pod));
        assertThat(node.logs(pod))
                .map(line -> line.split("=", 2)[0])
                .isSubsetOf("VALUE", "PATH", "HOME", "PWD", "STARK_POD_ID", "STARK_POD_NAMESPACE", "STARK_POD_ROOT");
    }

    @Test
    void filesChangeInPlaceAndVariablesByOneRestart() throws Exception {
        String script =
                "echo \"$VALUE\"; while :; do f=$(cat \"$STARK_POD_ROOT/run/db/file\"); [ \"$f\" = \"$l\" ] || echo \"$f\"; l=$f; sleep 0.02; done";
        node.deliver(node.run(pod, 1, payload(script, "v1", "f1", "/run/db")));
        node.awaitLogs(pod, "v1", "f1");
        node.deliver(node.run(pod, 2, payload(script, "v1", "f2", "/run/db")));
        node.awaitLogs(pod, "v1", "f1", "f2");
        for (int repeat = 0; repeat < 3; repeat++) {
            node.deliver(node.run(pod, 3, payload(script, "v2", "f2", "/run/db")));
        }
        node.awaitLogs(pod, "v2", "f2");
        assertThat(TestNode.lines(node.pods.output(pod, null, true), 9, false)).startsWith("v1", "f1", "f2");
        ToServer.Report report = node.awaitReport(pod, Status.RUNNING);
        assertThat(report.restarts()).isEqualTo(1);
        assertThat(report.held()).extracting(HeldVersion::version).containsExactly(3);
    }

    @Test
    void forgedMisaddressedAndOlderDeliveriesHaveNoEffect() throws Exception {
        node.deliver(node.run(pod, 5, payload(ECHO, "real", "")));
        node.restartAgent();

        node.deliver(node.run(pod, 4, payload(ECHO, "older", "")));
        node.pods.deliver(TestNode.newCluster().deliveries().sign(node.run(pod, 6, payload(ECHO, "forged", ""))));
        PodDelivery misaddressed = node.run(pod, 6, payload(ECHO, "misaddressed", ""));
        misaddressed.setNodeId(UUID.randomUUID());
        node.deliver(misaddressed);
        NodeKey.Recipient otherKey = new NodeKey.Recipient(new NodeKey(NodeKey.newPrivateKey()).publicKey());
        node.deliver(node.order(
                pod,
                6,
                new RunPod(
                        List.of(),
                        DeliverySigner.seal(payload(ECHO, "for another key", ""), node.nodeId, otherKey, pod, 6),
                        null,
                        0L)));
        node.deliver(node.order(pod, 6, (RunPod) node.run(UUID.randomUUID(), 6, payload(ECHO, "another pod's", ""))
                .getOrder()));

        node.deliver(node.run(pod, 5, payload(ECHO, "real", "")));
        node.awaitLogs(pod, "real");
        assertThat(node.awaitReport(pod, Status.RUNNING).restarts()).isEqualTo(1);
    }

    @Test
    void aFinishedPodIsNotRunAgainByARestartedAgent() throws Exception {
        node.deliver(node.run(pod, 1, payload("exit 3", "", "")));
        ToServer.Report failed = node.awaitReport(pod, Status.FAILED);
        assertThat(failed.message()).isEqualTo("exited with code 3");
        node.restartAgent();
        node.reports.remove(pod);
        node.deliver(node.run(pod, 1, payload("exit 3", "", "")));
        assertThat(node.reports.latest(pod).orElseThrow())
                .extracting(ToServer.Report::status, ToServer.Report::restarts)
                .containsExactly(Status.FAILED, 0);
    }

    @Test
    void aServicesPodIsRestartedUntilItsSecretIsGone() throws Exception {
        PodSecretPayload payload = payload("echo run", "", "");
        payload.getSpec().getLifecycle().setRestartPolicy(RestartPolicy.ALWAYS);
        node.deliver(node.run(pod, 1, payload));
        node.awaitReport(pod, report -> report.restarts() == 1);
        PodDelivery held = node.run(pod, 2, payload);
        ((RunPod) held.getOrder()).setHold("secret is gone");
        node.deliver(held);
        node.awaitReport(
                pod,
                report -> report.status() == Status.STARTING && report.message().equals("secret is gone"));
    }

    @Test
    void aCommandEntersThePodAndSeesItsVariablesFilesAndEmptyDirectory() throws Exception {
        PodSecretPayload payload = payload(
                "echo x >> $STARK_POD_ROOT/scratch/runs; echo tmp > made; echo up; exec sleep 600", "v", "f", "/m");
        payload.getSpec().setMounts(List.of(new VolumeMount(null, "/scratch", false, false, null, null, null, false)));
        node.deliver(node.run(pod, 1, payload));
        node.awaitLogs(pod, "up");
        node.restartAgent();
        node.deliver(node.run(pod, 1, payload));
        node.awaitLogs(pod, "up");
        Process command = node.pods
                .enter(
                        pod,
                        null,
                        List.of(
                                "sh",
                                "-c",
                                "echo $VALUE $(cat $STARK_POD_ROOT/m/file) $(cat made $STARK_POD_ROOT/scratch/runs); grep -qs sleep /proc/[0-9]*/comm && exit 7"))
                .process();
        assertThat(command.getInputStream().readAllBytes()).asString(UTF_8).isEqualTo("v f tmp x x\n");
        assertThat(command.waitFor()).isEqualTo(7);
        node.deliver(node.order(pod, 2, new EndPod(0)));
        await().untilAsserted(() -> assertThat(node.machine.scratch()).isEmptyDirectory());
    }

    @Test
    void aPodPastItsMemoryLimitIsKilledAndACpuLimitWithoutAGroupIsNotEnforced() throws Exception {
        PodSecretPayload payload =
                payload("(x=$(head -c 60000000 /dev/zero | tr '\\0' x); sleep 600; echo $x) & wait", "", "");
        payload.getSpec()
                .setLifecycle(
                        new Lifecycle(RestartPolicy.NEVER, null, null, null, 100L, 30L, OnChange.AUTO, "", "TERM", 30));
        node.deliver(node.run(pod, 1, payload));
        ToServer.Report report = node.awaitReport(pod, Status.FAILED);
        assertThat(report.lastExit()).isEqualTo("OOMKilled");
        assertThat(report.notEnforced()).containsExactly("cpu");
    }

    @Test
    void aSignalFollowsNewFilesAndVariablesStayOld() throws Exception {
        String script = "trap 'cat $STARK_POD_ROOT/m/file; echo' HUP; echo up; while :; do sleep 0.02; done";
        for (int version = 1; version <= 2; version++) {
            PodSecretPayload payload = payload(script, "v" + version, "f" + version, "/m");
            PodRules.setOnChange("signal:HUP", payload.getSpec().getLifecycle(), new Faults());
            node.deliver(node.run(pod, version, payload));
            await().untilAsserted(() -> assertThat(node.logs(pod)).contains("up"));
        }
        node.awaitLogs(pod, "up", "f2");
        ToServer.Report report = node.awaitReport(pod, Status.RUNNING);
        assertThat(report.message()).contains("keeps old variables");
        assertThat(report.held()).extracting(HeldVersion::version).containsExactly(1);
    }

    @Test
    void aPodThatIgnoresSigtermIsKilledWithItsWholeTreeAndItsFilesGo() throws Exception {
        String marker = "600." + Math.floorMod(pod.hashCode(), 1_000_000);
        node.deliver(node.run(
                pod,
                1,
                payload(
                        "trap 'echo term' TERM; (sleep $VALUE &); echo up; while :; do sleep 0.05; done",
                        marker,
                        "x",
                        "/m")));
        node.awaitLogs(pod, "up");
        await().until(() -> isSleeping(marker));
        node.deliver(node.order(pod, 2, new EndPod(1)));
        node.awaitReport(pod, Status.STOPPED);
        assertThat(node.logs(pod)).contains("term");
        await().until(() -> !isSleeping(marker));
        assertThat(node.runtime.path()).isEmptyDirectory();
    }

    @Test
    void aPodIsStoppedByItsOwnSignalAndHasItsGraceAtTheAgentsShutdown() throws Exception {
        PodSecretPayload payload = payload("trap 'echo quit' QUIT; echo up; while :; do sleep 0.05; done", "", "");
        payload.getSpec().getLifecycle().setStopSignal("QUIT");
        payload.getSpec().getLifecycle().setGraceSeconds(2);
        node.deliver(node.run(pod, 1, payload));
        node.awaitLogs(pod, "up");
        LogBuffer output = node.pods.output(pod, null, false);

        long start = System.nanoTime();
        node.pods.close();

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isBetween(Duration.ofSeconds(2), Duration.ofSeconds(9));
        assertThat(TestNode.lines(output, 9, false)).containsExactly("up", "quit");
    }

    @Test
    void aPodThatFillsItsTmpIsHeldToItsShareAndHoldsUpNoDelivery() throws Exception {
        UUID other = UUID.randomUUID();
        String watch = "while :; do cat $STARK_POD_ROOT/m/file; echo; sleep 0.1; done";
        node.deliver(node.run(other, 1, payload(watch, "", "f1", "/m")));
        String fill = "head -c 7M /dev/zero > a && echo fits; head -c 2M /dev/zero > b || echo full; exec sleep 600";
        PodSecretPayload filler = payload(fill, "", "");
        filler.getSpec().getLifecycle().setRestartPolicy(RestartPolicy.NEVER);
        node.deliver(node.run(pod, 1, filler));

        if (sandboxed) {
            await().untilAsserted(() -> assertThat(node.logs(pod)).contains("fits", "full"));
            Process more = node.pods
                    .enter(
                            pod,
                            null,
                            List.of(
                                    "sh",
                                    "-c",
                                    "for d in /dev/shm /dev /; do head -c 9999 /dev/zero > $d/c && exit 1; done; test -s a"))
                    .process();
            assertThat(more.waitFor()).isZero();
        } else {
            assertThat(node.awaitReport(pod, Status.FAILED).message()).isEqualTo("its /tmp grew past 8 MB");
        }
        try (Stream<Path> shared = Files.walk(node.runtime.path())) {
            assertThat(shared.mapToLong(file -> file.toFile().length()).sum()).isLessThan(1 << 20);
        }
        node.deliver(node.run(other, 2, payload(watch, "", "f2", "/m")));
        await().untilAsserted(() -> assertThat(node.logs(other)).contains("f2"));
    }

    @Test
    void theLongestVariableThatLinuxAllowsArrives() throws Exception {
        String value = "x".repeat(128 * 1024 - "V=".length() - 1);
        PodSecretPayload payload = payload("echo ${#V}", "", "");
        payload.setEnv(Map.of("V", UTF_8.encode(value)));
        payload.setPlaces(Map.of("db", List.of("V")));
        node.deliver(node.run(pod, 1, payload));

        node.awaitLogs(pod, Integer.toString(value.length()));
    }

    @Test
    void aPodThatIsKilledAsItStartsLeavesNoProcess() throws Exception {
        for (int i = 0; i < 40; i++) {
            UUID id = UUID.randomUUID();
            node.deliver(node.run(id, 1, payload("sleep 600; : " + pod, "", "")));
            node.deliver(node.order(id, 2, new EndPod(0)));
            node.awaitReport(id, Status.STOPPED);
        }

        await().untilAsserted(() -> assertThat(ProcessHandle.allProcesses()
                        .map(process -> process.info().commandLine().orElse("")))
                .noneMatch(line -> line.contains(pod.toString())));
    }

    @Test
    void aPodMissingFromTheSnapshotIsDropped() throws Exception {
        UUID kept = UUID.randomUUID();
        node.deliver(node.run(pod, 1, payload(ECHO, "a", "")));
        node.deliver(node.run(kept, 1, payload(ECHO, "b", "")));
        node.pods.keepOnly(Set.of(kept));
        await().untilAsserted(() -> assertThat(PrivateFiles.list(node.runtime.path()))
                .isNotEmpty()
                .allMatch(path -> path.toString().contains(kept.toString())));
    }

    @Test
    void aMissingProgramIsNamed() throws Exception {
        node.deliver(node.run(
                pod,
                1,
                new PodSecretPayload(
                        PodRules.specOf(List.of("no-such-program")),
                        Map.of(),
                        List.of(),
                        false,
                        Map.of(),
                        List.of(),
                        Map.of(),
                        null)));
        assertThat(node.awaitReport(pod, Status.FAILED).message()).contains("no program \"no-such-program\"");
    }

    private static boolean isSleeping(String marker) {
        return ProcessHandle.allProcesses()
                .anyMatch(process -> process.info().commandLine().orElse("").endsWith("sleep " + marker));
    }

    @Test
    void aDeliveryThatCouldNotBeStoredIsTriedAgain() throws Exception {
        Path inTheWay = Files.createDirectory(node.runtime.path().resolve(pod + ".sealed.next"));
        node.deliver(node.run(pod, 1, TestNode.payload(ECHO, "one", "")));
        node.awaitReport(pod, report -> report.message().contains("cannot hold its secrets"));

        Files.delete(inTheWay);
        node.awaitLogs(pod, "one");
    }
}
