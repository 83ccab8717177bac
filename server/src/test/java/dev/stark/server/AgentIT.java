package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How an agent starts and stops processes, seen through the CLI. */
class AgentIT {
    /** Notes its start, the signal that it gets, and its end, which waits while the volume has a file "stay". */
    private static final String NOTE =
            "cd /data; leave() { echo $1 $0 >> log; while [ -e stay ]; do sleep 0.05; done; echo end $0 >> log; exit; };"
                    + " trap 'leave int' INT; trap 'leave term' TERM; echo start $0 >> log; while :; do sleep 0.05; done";

    @AutoClose
    private final User machine = new User();

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String node = dev.newNamespace();
    private final Path data = machine.home.resolve("node/volumes/data");

    @AfterEach
    void deleteNode() {
        user.cli("node delete " + node + " --force").ok();
    }

    @ParameterizedTest
    @ValueSource(strings = {"--max-pods=9", "--no-sandbox"})
    void aPodHasDefaultSignalsUmaskAndDescriptorsHoweverItsAgentWasStarted(String option) {
        startAgent("trap '' HUP INT USR1 PIPE; umask 077; exec 7</dev/null;", option);

        String status = create("--", "grep", "-E", "^(Umask|SigBlk|SigIgn)", "/proc/self/status");
        eventually().until(() -> user.cli("pod logs " + status).out().contains("SigIgn"));
        // Signals 32 and 33 are the C library's own, and its posix_spawn leaves them ignored.
        assertThat(user.cli("pod logs " + status).ok())
                .matches("Umask:\t0022\nSigBlk:\t0{16}\nSigIgn:\t0{7}(00|18)0{7}\n");
        // The last is the directory that ls reads.
        user.awaitLogs("pod logs " + create("--", "ls", "/proc/self/fd"), "0", "1", "2", "3");
    }

    @Test
    void anExclusiveVolumeHasOnePodAndANewOwnerEndsTheOldOnesPod() throws IOException {
        Daemon agent = startAgent("");
        user.cli("volume create data --exclusive --namespace " + node + " --node " + node)
                .ok();
        assertThat(user.cli("service create two --replicas 2 -v data:/data --node " + node + " -- true")
                        .fails(4))
                .contains("only one replica");
        assertThat(user.cli("pod create --stop-signal STOP --grace 2h -- true").fails(2))
                .contains("stopSignal: must be one of", "from 0 to 3600");

        String first =
                create("-v", "data:/data", "--stop-signal", "SIGINT", "--grace", "2m", "--", "sh", "-c", NOTE, "a");
        awaitLog("start a");
        String second = create("-v", "data:/data", "--", "sh", "-c", NOTE, "b");
        awaitStatus(second, "waiting for exclusive volume");
        user.cli("pod stop " + first).ok();
        awaitLog("start a", "int a", "end a", "start b");

        Files.writeString(data.resolve("log"), "");
        Files.createFile(data.resolve("stay"));
        user.cli("volume delete data --ignore-in-use --force --node " + node).ok();
        user.cli("volume create data --node " + node + " --namespace " + dev.newNamespace())
                .ok();
        String theirs = create("-v", "data:/data", "--stop-signal", "INT", "--grace", "1", "--", "sh", "-c", NOTE, "c");
        awaitStatus(theirs, "waiting for a pod that is stopping");
        Files.delete(data.resolve("stay"));
        awaitLog("term b", "end b", "start c");

        Files.createFile(data.resolve("stay"));
        agent.signal("TERM");
        agent.awaitExit();
        assertThat(agent.output()).contains("up to 1 s");
        awaitLog("term b", "end b", "start c", "int c");
    }

    @Test
    void aManifestsGracePeriodAndStopSignalAreHonoured() throws IOException {
        startAgent("");
        Path manifest = Files.writeString(machine.home.resolve("pod.yaml"), """
                apiVersion: v1
                kind: Pod
                metadata: {name: stubborn}
                spec:
                  nodeName: %s
                  terminationGracePeriodSeconds: 1
                  containers:
                    - name: main
                      lifecycle: {stopSignal: SIGUSR1}
                      command: [sh, -c, "trap 'echo usr1' USR1; echo up; while :; do sleep 0.05; done"]
                """.formatted(node));
        assertThat(user.cli("apply -f " + manifest).err()).isEmpty();
        String pod = user.cli("pod list -o json").json().findValuesAsText("id").get(0);
        user.awaitLogs("pod logs " + pod, "up");

        user.cli("pod stop " + pod).ok();

        eventually()
                .atMost(Duration.ofSeconds(20))
                .untilAsserted(
                        () -> assertThat(user.cli("pod status " + pod).ok()).contains("killed by signal 9"));
        user.awaitLogs("pod logs " + pod, "up", "usr1");
    }

    private Daemon startAgent(String shell, String... options) {
        String token = user.cli("node token " + node).ok().strip();
        ProcessBuilder builder = machine.process(
                User.words("node agent start --data-dir node --url " + dev.api().url() + " --token " + token, options));
        builder.command().addAll(0, List.of("sh", "-c", shell + " exec \"$@\"", "sh"));
        Tools.require("bwrap");
        return machine.start(builder).awaitOutput("is connected");
    }

    private String create(String... arguments) {
        return user.cli("pod create -o json --node " + node, arguments)
                .json()
                .get("id")
                .asText();
    }

    private void awaitStatus(String pod, String text) {
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("pod status " + pod).ok()).contains(text));
    }

    private void awaitLog(String... lines) {
        eventually()
                .untilAsserted(() ->
                        assertThat(data.resolve("log")).exists().content().isEqualTo(String.join("\n", lines) + "\n"));
    }
}
