package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.protocol.PodView;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pods without images, under an agent with {@code --keep-pods}. A dead port stands for a server that is down. */
@Tag("slow")
class KeptPodsIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();

    @ParameterizedTest
    @ValueSource(strings = {"--max-pods=9", "--no-sandbox"})
    void podsOutliveTheirAgentAndTheNextTakesThemOverWithoutAServer(String option) throws IOException {
        String namespace = dev.newNamespace();
        String marker = Tools.sleepMarker();
        String other = Tools.sleepMarker();
        try (User machine = new User()) {
            Daemon agent = machine.start(
                            "node agent start --keep-pods --data-dir node " + option + " --url "
                                    + dev.api().url(),
                            "--token",
                            user.cli("node token kept").ok().strip())
                    .awaitOutput("is connected");
            try {
                user.cli("secret create db --from-literal k=one").ok();
                user.cli(
                                "service create app --node kept --secret-mount db:/run/db --on-change signal:HUP --readiness period=1,exec:true -- sh -c",
                                "trap 'cat $STARK_POD_ROOT/run/db/k; echo' HUP; trap 'echo usr1; seq 100000' USR1; echo up; sleep "
                                        + marker + " & while ! wait; do :; done")
                        .ok();
                user.cli(
                                "pod create --name once --restart never --node kept --secret-mount db:/run/db -- sh -c",
                                "sleep " + other + "; echo last; exit 7")
                        .ok();
                user.awaitLogs("service logs app", "up");
                ProcessHandle sleeper = eventually()
                        .until(() -> Tools.sleepers(marker), found -> found.size() == 1)
                        .get(0);
                Path runtime = Path.of(Files.readString(machine.home.resolve("node/runtime-directory")));
                user.cli("secret update db --from-literal k=two --wait").ok();
                user.awaitLogs("service logs app", "up", "two");

                agent.signal("TERM");
                agent.awaitExit();
                Tools.sleepers(other).forEach(ProcessHandle::destroy);
                eventually()
                        .until(() -> Tools.contents(runtime).values().stream()
                                        .filter("two"::equals)
                                        .count()
                                == 1);
                agent = machine.start("node agent start --keep-pods --data-dir node " + option
                                + " --url http://127.0.0.1:" + Tools.freePort())
                        .awaitOutput("Pods keep running");
                assertThat(agent.output()).contains("Took over 2 pods");
                agent.signal("TERM");
                agent.awaitExit();

                user.cli("secret update db --from-literal k=three").ok();
                agent = machine.start("node agent start --keep-pods --data-dir node " + option + " --url "
                                + dev.api().url())
                        .awaitOutput("is connected");
                user.awaitLogs("service logs app", "up", "two", "three");
                eventually()
                        .untilAsserted(() -> assertThat(dev.client().pods().list(namespace))
                                .extracting(PodView::status, PodView::restarts, PodView::exitCode)
                                .containsExactlyInAnyOrder(
                                        Tuple.tuple("running", 0, null), Tuple.tuple("failed", 0, 7)));

                // More output than a pipe holds, with no agent to read it.
                agent.kill();
                Tools.sh(
                        machine.home,
                        "kill -s USR1 " + sleeper.parent().orElseThrow().pid());
                agent = machine.start("node agent start --keep-pods --data-dir node " + option)
                        .awaitOutput("is connected");
                user.awaitLogs("service logs app --tail 1", "100000");
                assertThat(Tools.sleepers(marker)).containsExactly(sleeper);

                machine.stark("node agent stop --data-dir node").ok();
                assertThat(Tools.sleepers(marker)).isEmpty();
                assertThat(runtime).doesNotExist();
                machine.start("node agent start --data-dir node " + option + " --url http://127.0.0.1:"
                                + Tools.freePort())
                        .awaitOutput("No pod can start until a server answers");
            } finally {
                machine.stark("node agent stop --data-dir node");
                user.cli("service delete app --force");
                user.cli("node delete kept --force");
            }
        }
    }
}
