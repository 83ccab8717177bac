package dev.stark.agent.pod;

import static dev.stark.agent.pod.TestNode.payload;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SandboxTest {
    @Test
    void mountsFitInsideSystemDirectoriesAndAreReadOnly(@TempDir Path directory) throws Exception {
        String script =
                "cat /etc/ssl/certs/file /usr/share/new/deep/file /lib/new/file; echo; ls /usr/share | grep -qv new && echo neighbours; touch /etc/ssl/certs/x /usr/x /x 2>&1 | grep -c Read-only; grep CapEff /proc/self/status";
        try (TestNode node = new TestNode(directory, TestNode.sandbox(List.of(), List.of()))) {
            UUID pod = UUID.randomUUID();
            node.deliver(
                    node.run(pod, 1, payload(script, "", "x", "/etc/ssl/certs", "/usr/share/new/deep", "/lib/new")));
            node.awaitLogs(pod, "xxx", "neighbours", "3", "CapEff:\t0000000000000000");
        }
    }

    @Test
    void theAgentsStateStaysHiddenInsideAnExposedDirectory(@TempDir Path home) throws Exception {
        Path state = Files.createDirectory(home.resolve("state"));
        Files.writeString(state.resolve("node.key"), "key");
        Files.writeString(home.resolve("app.txt"), "app");
        try (TestNode node = new TestNode(state, TestNode.sandbox(List.of(home), List.of(state)))) {
            UUID pod = UUID.randomUUID();
            node.deliver(node.run(
                    pod,
                    1,
                    payload(
                            "cd \"$VALUE\"; find . -type f; test -e /etc/shadow || echo no shadow",
                            home.toString(),
                            "")));
            node.awaitLogs(pod, "./app.txt", "no shadow");
        }
    }
}
