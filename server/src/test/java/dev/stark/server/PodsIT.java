package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.crypto.Digests;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Secrets in running pods. */
class PodsIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();

    @AfterEach
    void stopThePods() {
        user.cli("namespace delete " + namespace + " --force --ignore-in-use").ok();
    }

    private String runPod(String options, String script) {
        return user.cli("pod create -o json " + options + " -- sh -c", script)
                .json()
                .get("id")
                .asText();
    }

    @Test
    void fourFullMebibytesOfEveryByteArriveIntactAndAFifthSecretIsRefused() {
        Random random = new Random(1);
        List<String> sums = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            byte[] value = new byte[1 << 20];
            random.nextBytes(value);
            sums.add(HexFormat.of().formatHex(Digests.sha256(value)));
            user.cliWithInput(value, "secret create s" + i + " --from-stdin blob --mount-path /m/" + i)
                    .ok();
        }
        String pod = runPod("-s s0 -s s1 -s s2 -s s3", "sha256sum \"$STARK_POD_ROOT\"/m/*/blob | cut -c1-64");
        user.awaitLogs("pod logs " + pod, sums.toArray(String[]::new));
        user.cli("secret create s4 --from-literal a=b").ok();
        assertThat(user.cli("pod create -s s0 -s s1 -s s2 -s s3 -s s4 -- true").fails(2))
                .contains("4 MiB");
    }

    @Test
    void theLongestVariableThatLinuxAllowsArrives() {
        int size = 128 * 1024 - "V=".length() - 1;
        user.cliWithInput("x".repeat(size).getBytes(UTF_8), "secret create long --from-stdin v")
                .ok();
        user.awaitLogs(
                "pod logs " + runPod("-s long", "echo ${#V}; /bin/true && exec sleep 600"), Integer.toString(size));
        assertThat(user.cliWithInput("x".repeat(size + 1).getBytes(UTF_8), "secret update long --from-stdin v")
                        .fails(2))
                .contains("key \"v\" of secret \"long\"", "--inject volume");
    }

    @Test
    void aLiteralSurvivesTheCLocaleAndANewlineIsKeptUnlessTrimmed() {
        ProcessBuilder create = user.inHome(new ProcessBuilder(
                "sh",
                "-c",
                "\"$0\" secret create odd --from-literal \"a=$(printf '@p\\303\\244ss=$x')\"",
                User.installed().resolve("bin/stark").toString()));
        create.environment().putAll(Map.of("LANG", "C", "LC_ALL", "C"));
        Tools.run(create, new byte[0]).ok();
        assertThat(user.cliWithInput("pw\n".getBytes(UTF_8), "secret update odd --from-stdin kept")
                        .err())
                .contains("ends with a newline", "--trim");
        user.cliWithInput("pw\r\n".getBytes(UTF_8), "secret update odd --from-stdin cut --trim --key-mapping a=MAPPED")
                .ok();
        user.awaitLogs(
                "pod logs " + runPod("-s odd", "echo \"$MAPPED ${#KEPT} ${#CUT} ${AGENT_ONLY-unset}\""),
                "@päss=$x 3 2 unset");
    }

    @Test
    void aValueCanBeTypedAtAHiddenPrompt() {
        Tools.require("tmux");
        String tmux = "tmux -S " + user.home.resolve("tmux") + " ";
        Tools.run(
                        user.inHome(new ProcessBuilder(
                                "sh",
                                "-c",
                                tmux + "new -d \"'$0' secret create typed --prompt pw; sleep 60\"",
                                User.installed().resolve("bin/stark").toString())),
                        new byte[0])
                .ok();
        try {
            for (String prompt : List.of("Value of pw:", "Once more:")) {
                eventually()
                        .until(() ->
                                Tools.sh(user.home, tmux + "capture-pane -p").contains(prompt));
                Tools.sh(user.home, tmux + "send-keys 'typed value' Enter");
            }
            assertThat(eventually()
                            .until(
                                    () -> Tools.sh(user.home, tmux + "capture-pane -p"),
                                    screen -> screen.contains("created")))
                    .doesNotContain("typed value");
        } finally {
            Tools.sh(user.home, tmux + "kill-server");
        }
        user.awaitLogs("pod logs " + runPod("-s typed", "echo \"$PW\""), "typed value");
    }

    @Test
    void aMismatchedTlsPairIsRefusedAndTheOldVersionStays(@TempDir Path files) {
        Tools.certificate(files, "a");
        Tools.certificate(files, "b");
        user.cli(
                        "secret create cert -t tls --mount-path /tls --from-file tls.crt=%s/a.crt --from-file tls.key=%1$s/a.key"
                                .formatted(files))
                .ok();
        assertThat(user.cli("secret update cert --from-file tls.key=" + files + "/b.key")
                        .fails(2))
                .contains("is not the key");
        assertThat(user.cli("secret get cert").ok())
                .containsPattern("Version: +1")
                .contains("in 29 days", "/tls/tls.key")
                .doesNotContain("BEGIN");
    }

    @Test
    void aPodSeesNeitherAnotherPodsSecretsNorTheAgent() throws IOException {
        Tools.require("bwrap");
        user.cli("secret create theirs --from-literal k=their-file --mount-path /run/theirs")
                .ok();
        user.cli("secret create their-env --from-literal k=their-variable").ok();
        user.cli("secret create mine --from-literal k=my-file --mount-path /run/mine")
                .ok();
        String theirs = runPod("-s theirs -s their-env", "cat /run/theirs/k; echo; exec sleep 600");
        user.awaitLogs("pod logs " + theirs, "their-file");
        Path runtime = Path.of(Files.readString(dev.data().resolve("agent/runtime-directory")));
        List<Path> forbidden = List.of(
                runtime.resolve(theirs + "/secrets-0/k"),
                dev.data().resolve("agent/node.key"),
                dev.data().resolve("master.key"),
                user.home.resolve(".stark/credentials.json"));
        assertThat(forbidden).allMatch(Files::exists);
        String script = "for f in /run/theirs "
                + forbidden.stream().map(Path::toString).collect(joining(" ")) + "; do [ -e $f ] && echo sees $f; done;"
                + " cat /proc/[0-9]*/environ 2>/dev/null | grep -ac -e their-variable -e AGENT_ONLY; cat /proc/[0-9]*/comm 2>/dev/null | grep -c -e java -e sleep; cat /run/mine/k";
        user.awaitLogs("pod logs " + runPod("-s mine", script), "0", "0", "my-file");
        assertThat(Files.getFileStore(runtime).type()).isEqualTo("tmpfs");
    }

    @Test
    void aCanaryIsFoundNowhereButInItsPod() throws IOException {
        String canary = "canary-" + UUID.randomUUID();
        String in = "?namespace=" + namespace;
        Api api = dev.api();
        StringBuilder seen = new StringBuilder();
        seen.append(api.send("POST", "/api/secrets" + in, "{'name':'as-env','data':{'k':'" + canary + "'}}")
                .data(201));
        seen.append(user.cliWithInput(canary.getBytes(UTF_8), "secret create as-file --from-stdin k --mount-path /m")
                .ok());
        seen.append(user.cli("secret update as-file --from-literal other=x").ok());
        seen.append(api.send(
                        "POST",
                        "/api/secrets" + in,
                        "{'name':'as-env','data':{'k':'" + canary + "'}}",
                        "Idempotency-Key",
                        namespace)
                .error(409, "CONFLICT"));
        seen.append(api.send(
                        "POST",
                        "/api/secrets" + in,
                        "{'name':'bad','type':'tls','data':{'tls.crt':'%s','tls.key':'%1$s'}}".formatted(canary))
                .error(400, "VALIDATION_ERROR"));
        user.cli(
                        "service create app -s as-env -s as-file -- sh -c",
                        "echo \"$K\"; cat \"$STARK_POD_ROOT/m/k\"; echo; sleep 600")
                .ok();
        user.awaitLogs("service logs app", canary, canary);
        for (String path : List.of("/api/secrets", "/api/secrets/name/as-env", "/api/services", "/api/pods")) {
            seen.append(api.get(path + in).data(200));
        }
        ProcessHandle.allProcesses()
                .forEach(process -> seen.append(process.info().commandLine().orElse("")));

        List<String> forms =
                new ArrayList<>(List.of(canary, new String(Digests.sha256(canary.getBytes(UTF_8)), ISO_8859_1)));
        forms.add(HexFormat.of().formatHex(Digests.sha256(canary.getBytes(UTF_8))));
        IntStream.range(0, 3)
                .forEach(skip -> forms.add(Base64.getEncoder()
                        .encodeToString(canary.substring(skip, skip + 39).getBytes(UTF_8))));
        assertThat(seen.toString()).contains("sleep 600").doesNotContain(forms);
        boolean sawMetadata = false;
        for (Map.Entry<Path, String> file : Tools.contents(user.home).entrySet()) {
            String content = file.getValue();
            sawMetadata |= content.contains(namespace + "/as-file/");
            assertThat(forms).as(file.getKey().toString()).noneMatch(content::contains);
        }
        assertThat(sawMetadata).as("the search can read the topics").isTrue();
    }

    @Test
    void aServiceScalesReplacesAStoppedPodAndTakesItsPodsWithIt() {
        String marker = Tools.sleepMarker();
        user.cli("service create scale -- sleep " + marker).ok();
        String first = user.cli("pod list -o json").json().get(0).get("id").asText();
        user.cli("service scale scale --replicas 3").ok();
        eventually().until(() -> Tools.sleepers(marker).size() == 3);
        user.cli("pod stop " + first.substring(0, 8)).ok();
        eventually()
                .until(() -> user.cli("pod list --status stopped").ok().contains(first.substring(0, 8))
                        && user.cli("service status scale").ok().contains("3/3"));
        assertThat(user.cli("pod history -o json " + first).json().findValuesAsText("action"))
                .containsExactly("created", "scheduled", "running", "stopping", "stopped");
        assertThat(user.cli("namespace delete " + namespace + " --force").fails(4))
                .contains("service \"scale\"");
        assertThat(user.cli("service delete scale").err()).contains("pass --force");
        user.cliWithInput("y\n".getBytes(UTF_8), "service delete scale").ok();
        eventually().until(() -> Tools.sleepers(marker).isEmpty());
        user.cli("service status scale").fails(3);
    }

    @Test
    void aPodOutlivesItsDeletedSecretAndTakesTheOneThatReplacesIt() {
        user.cli("secret create db --from-literal k=one").ok();
        user.cli("secret create conf --from-literal f=old --mount-path /conf").ok();
        user.cli("service create app -s db -s conf -- sh -c", "echo $K; sleep 600")
                .ok();
        user.awaitLogs("service logs app", "one");
        assertThat(user.cli("secret get db").ok()).contains("service app");
        assertThat(user.cli("secret delete db --force").fails(4)).contains("--ignore-in-use");
        user.cli("secret delete db --force --ignore-in-use").ok();
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("service list").ok()).contains("1/1", "secret \"db\" was deleted"));
        user.cli("secret update conf --from-literal f=new").ok();
        String pod = user.cli("pod list -o json").json().get(0).get("id").asText();
        eventually()
                .until(() -> user.cli("pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/conf/f")
                        .ok()
                        .equals("new"));
        user.cli("secret create db --from-literal k=two").ok();
        user.awaitLogs("service logs app", "two");
        assertThat(user.cli("secret update db --from-literal k=two").ok()).contains("unchanged");
    }
}
