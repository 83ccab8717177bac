package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The volumes specification's examples on separate agents, through every kind of kill. */
@Tag("slow")
class VolumesIT {
    private static final Path EXAMPLES =
            Path.of(System.getProperty("stark.checkout"), "examples").normalize();

    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();
    private final String url = "http://127.0.0.1:" + port;
    private final String server = "server --data-dir data --node-timeout 6s --pod-retention 5s --port " + port;
    private final Path volumes = user.home.resolve("node-1/volumes");

    @Test
    void theCounterResumesTheSharedLogIsWholeAndOnlyUntiedPodsMove() throws Exception {
        Tools.require("node");
        Tools.require("bwrap");
        user.env.putAll(Map.of("STARK_MASTER_KEY", "a master key that is long enough", "STARK_URL", url));
        Daemon control = user.start(server).awaitOutput("Sign in with");
        user.env.put("STARK_TOKEN", Api.of(port, user.home.resolve("data")).token());
        Daemon agent = user.startAgent(url, "node-1");
        user.cli("volume create counter-data --node node-1").ok();
        user.cli("pack register " + EXAMPLES.resolve("bundle_volume_counter.js")
                        + " --name volume-counter -V 0.0.1 -r universal --visibility public")
                .ok();
        String pod = user.cli(
                        "pod create volume-counter --node node-1 --volume counter-data:/app/data -e TICK_MS=20 -o json")
                .json()
                .get("id")
                .asText();

        long count = awaitCountPast(5);
        agent.handle()
                .descendants()
                .filter(process -> process.info().command().orElse("").endsWith("/node"))
                .forEach(ProcessHandle::destroyForcibly);
        count = awaitResumed(pod, count);
        agent.kill();
        assertThat(user.cli("volume download counter-data -n node-1 -o " + user.home.resolve("x.tar"))
                        .fails(6))
                .containsPattern("offline|connection ended");
        agent = user.start("node agent start --data-dir node-1");
        count = awaitResumed(pod, count);
        control.kill();
        awaitCountPast(count + 20);
        user.start(server).awaitOutput("Sign in with");
        eventually()
                .untilAsserted(() -> assertThat(user.cli("pod status " + pod).ok())
                        .containsPattern("Status: +running")
                        .containsPattern("Restarts: +2"));

        threeReplicasAppendWithoutLosingOrTearingALine();
        aSilentNodesUntiedPodsMoveAndItStopsThemOnItsReturn(agent, pod);
    }

    private void threeReplicasAppendWithoutLosingOrTearingALine() throws IOException {
        user.cli("volume create shared-log --node node-1").ok();
        user.cli("pack register " + EXAMPLES.resolve("bundle_volume_shared_log.js")
                        + " --name shared-log -V 0.0.1 -r universal --visibility public")
                .ok();
        user.cli(
                        "service create shared-log-svc --pack shared-log --replicas 3 --node node-1 --volume shared-log:/app/logs -e TICK_MS=1")
                .ok();
        Path log = volumes.resolve("shared-log/shared.log");
        eventually().until(() -> Files.exists(log) && Files.readAllLines(log).size() > 1500);
        user.cli("service delete shared-log-svc --force").ok();
        eventually().until(() -> !user.cli("pod list").ok().contains("stopping"));
        Map<String, Integer> last = new HashMap<>();
        for (String line : Files.readAllLines(log)) {
            assertThat(line).matches("[0-9a-f-]{36} \\d+ \\S{24}");
            assertThat(line.split(" ", -1)[1])
                    .isEqualTo(
                            last.merge(line.substring(0, 36), 1, Integer::sum).toString());
        }
        assertThat(last).hasSize(3);
    }

    private void aSilentNodesUntiedPodsMoveAndItStopsThemOnItsReturn(Daemon agent, String tied) throws IOException {
        String marker = Tools.sleepMarker();
        user.cli("service create free -- sleep " + marker).ok();
        ProcessHandle old = eventually()
                .until(() -> Tools.sleepers(marker), found -> found.size() == 1)
                .get(0);
        Path noNode = Files.writeString(
                Files.createDirectory(user.home.resolve("bin")).resolve("node"), "#!/bin/sh\nexit 127\n");
        Files.setPosixFilePermissions(noNode, PosixFilePermissions.fromString("rwx------"));
        user.env.put("PATH", noNode.getParent() + ":" + System.getenv("PATH"));
        user.startAgent(url, "node-2");
        assertThat(user.cli("pod create volume-counter --node node-2").ok()).contains("pending", "Node.js");
        assertThat(user.cli("pod create --node node-2 -v counter-data:/d -- true")
                        .fails(4))
                .contains("\"node-1\"", "\"node-2\"");

        try (RandomAccessFile sparse =
                new RandomAccessFile(volumes.resolve("shared-log/large").toFile(), "rw")) {
            sparse.setLength(50L << 30);
        }
        Path downloads = Files.createDirectory(user.home.resolve("downloads"));
        CompletableFuture<Result> download = CompletableFuture.supplyAsync(
                () -> user.cli("volume download shared-log -n node-1 -o " + downloads.resolve("x.tar")));
        eventually()
                .until(() -> PrivateFiles.list(downloads).stream()
                        .anyMatch(file -> file.toFile().length() > 1 << 20));
        agent.signal("STOP");
        assertThat(download.join())
                .matches(result -> result.code() == 6 && result.err().contains("broke off"));
        assertThat(downloads).isEmptyDirectory();
        eventually().until(() -> Tools.sleepers(marker).size() == 2);
        assertThat(user.cli("pod status " + tied).ok()).contains("unknown");
        agent.signal("CONT");
        eventually()
                .until(() -> Tools.sleepers(marker).size() == 1
                        && !Tools.sleepers(marker).contains(old));
        eventually()
                .untilAsserted(() -> assertThat(user.cli("pod list -o json").column("status"))
                        .containsExactlyInAnyOrder("running", "running", "pending"));
    }

    private long awaitCountPast(long count) {
        Path file = volumes.resolve("counter-data/counter.json");
        return eventually()
                .until(
                        () -> Files.exists(file)
                                ? Long.parseLong(Files.readString(file).replaceAll("\\D", ""))
                                : 0,
                        now -> now > count);
    }

    private long awaitResumed(String pod, long count) {
        eventually()
                .until(() -> user.cli("pod logs " + pod)
                        .out()
                        .lines()
                        .anyMatch(line -> line.startsWith("resuming from ")
                                && Long.parseLong(line.replaceAll("\\D", "")) >= count));
        return awaitCountPast(count + 5);
    }
}
