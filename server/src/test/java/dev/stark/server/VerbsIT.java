package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.User;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The commands that wait for pods. */
class VerbsIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();

    @BeforeEach
    void ownNamespace() {
        dev.newNamespace();
    }

    @Test
    void aThrowAwayPodPrintsItsOutputEndsWithItsCodeAndLeavesNoRecord() {
        Result result =
                user.cli("pod create --rm --name once --restart=Never -- sh -c", "echo out; echo err >&2; exit 7");

        assertThat(result.code()).isEqualTo(7);
        assertThat(result.out()).isEqualTo("out\n");
        assertThat(result.err()).endsWith("err\n");
        try (Daemon waiting = user.start("pod create --rm -- sh -c", "echo begun; exec sleep 600")
                .awaitOutput("begun")) {
            waiting.signal("TERM");
            assertThat(waiting.awaitExit()).isEqualTo(143);
        }
        assertThat(user.cli("pod list -o json").json()).isEmpty();
    }

    @Test
    void anUpdateIsAwaitedItsLogsAreFollowedAndABrokenOneNamesThePod() {
        user.cli("service create api -e WORD=one -- sh -c", "echo word $WORD; exec sleep 600")
                .ok();
        try (Daemon logs = user.start("service logs api --follow").awaitOutput("word one")) {
            user.cli("service update api -e WORD=two --wait").ok();
            logs.awaitOutput("word two");

            Result halted = user.cli("service update api --wait --timeout 1s -- sh -c", "echo broken; exit 3");

            assertThat(halted.code()).isEqualTo(6);
            assertThat(halted.err()).containsPattern("halted: pod [0-9a-f-]{36} on node");
            user.awaitLogs("service logs api --previous", "broken");
            user.cli("service delete api --force").ok();
            assertThat(logs.awaitExit()).isZero();
            assertThat(logs.output()).containsOnlyOnce("word one").containsOnlyOnce("word two");
        }
    }
}
