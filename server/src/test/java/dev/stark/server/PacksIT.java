package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Packs, volumes and the pod commands, on the shared server's own node. */
class PacksIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String name = dev.newNamespace();

    @TempDir
    Path files;

    @AfterEach
    void stopThePods() {
        user.cli("namespace delete " + name + " --force --ignore-in-use").ok();
    }

    private void register(String version, String body) throws IOException {
        Tools.require("node");
        Path bundle = Files.writeString(
                files.resolve("pack.js"), "module.exports.default = async (context) => {" + body + "};");
        user.cli("pack register " + bundle + " --name " + name + " -V " + version)
                .ok();
    }

    private String create(String arguments, String... more) {
        return user.cli("pod create -o json " + arguments, more)
                .json()
                .get("id")
                .asText();
    }

    private void awaitStatus(String pod, String status) {
        eventually()
                .untilAsserted(() -> assertThat(user.cli("pod status -o json " + pod)
                                .json()
                                .get("status")
                                .asText())
                        .isEqualTo(status));
    }

    @Test
    void aPackGetsItsContextAndItsHelpersStayInsideItsMounts() throws IOException {
        user.cli("volume create " + name + " --node local").ok();
        user.cli("secret create db --from-literal pw=s3cret --mount-path /run/db")
                .ok();
        try (InputStream suite = PacksIT.class.getResourceAsStream("context-pack.js")) {
            user.cli("pack register " + Files.write(files.resolve("suite.js"), suite.readAllBytes()) + " --name " + name
                            + " -V 1.0.0 -r universal")
                    .ok();
        }
        Tools.require("node");
        Path volume = Files.createDirectories(dev.data().resolve("agent/volumes/" + name));
        Files.createSymbolicLink(volume.resolve("etc"), Path.of("/etc"));
        Files.createSymbolicLink(volume.resolve("dangling"), Path.of("/tmp/made-through-a-link"));
        String pod = create(
                name + " --node local -v " + name
                        + ":/app/data -s db --secret-env PW=db:pw -e PLAIN=yes --env LINKS=/app/data/etc/passwd:/app/data/dangling");
        assertThat(user.cli("pod logs -f " + pod).ok()).isEqualTo("all checks passed\n");
        awaitStatus(pod, "stopped");
    }

    @Test
    void theHighestVersionRunsThrowingFailsAndStoppingCallsTheHandlers() throws IOException {
        register(
                "1.10.0",
                "console.log(context.packVersion); await new Promise(stop => context.onShutdown(stop)); console.log(context.lifecycle.phase);");
        register("1.9.0", "throw new Error('broken pack');");
        assertThat(user.cli("pack versions -o json " + name).json().findValuesAsText("version"))
                .containsExactly("1.10.0", "1.9.0");
        user.cli("pack register " + files.resolve("pack.js") + " --name " + name + " -V 1.9.0")
                .fails(4);
        String failing = create(name + " --ver 1.9.0");
        awaitStatus(failing, "failed");
        assertThat(user.cli("pod logs " + failing).ok()).contains("broken pack");

        String pod = create(name);
        user.awaitLogs("pod logs " + pod, "1.10.0");
        assertThat(user.cli("pack delete --force --ver 1.10.0 " + name).fails(4))
                .contains(pod);
        user.cli("pod stop " + pod).ok();
        awaitStatus(pod, "stopped");
        user.awaitLogs("pod logs " + pod, "1.10.0", "stopping");
        user.cli("pack delete --force --ver 1.10.0 " + name).ok();
        user.cli("pod create --ver 1.10.0 " + name).fails(3);
    }

    @Test
    void aVolumeRoundTripsAndIsErasedOnlyOnPurposeAndNeverWhileMounted() throws IOException {
        String volume = name + " --node local";
        Path data = dev.data().resolve("agent/volumes/" + name);
        user.cli("volume create " + volume).ok();
        Tools.sh(
                files,
                "mkdir -p src/dir; echo hello > src/dir/a; head -c 3000000 /dev/urandom > src/big; tar cf in.tar -C src .; head -c 2000000 in.tar > cut.tar");
        assertThat(user.cli("volume upload " + volume + " -i " + files.resolve("cut.tar"))
                        .fails(2))
                .contains("cut short");
        user.cli("volume upload " + volume + " -i " + files.resolve("in.tar")).ok();
        assertThat(user.cli("volume upload " + volume + " -i " + files.resolve("in.tar"))
                        .fails(4))
                .contains("--replace");
        user.cli("volume download " + volume + " -o " + files.resolve("out.tar"))
                .ok();
        Tools.sh(files, "mkdir out; tar xf out.tar -C out; diff -r src out");
        String download = "/api/volumes/name/" + name + "/download?nodeId=local";
        assertThat(dev.api().get(download).data(200).get("files"))
                .anyMatch(file -> file.toString().matches("\\{\"path\":\"dir/a\",\"data\":\"aGVsbG8K\"}"));
        Files.write(data.resolve("huge"), new byte[17 << 20]);
        dev.api().get(download).error(413, "PAYLOAD_TOO_LARGE");

        user.cli("service create app --node local -v " + name + ":/data -- sleep 600")
                .ok();
        String pod = user.cli("pod list -o json").json().get(0).get("id").asText();
        assertThat(user.cli("volume delete --force " + volume).fails(4)).contains("/app", "--ignore-in-use");
        assertThat(user.cli("volume delete --force --purge --ignore-in-use " + volume)
                        .fails(4))
                .contains("is mounted");
        assertThat(user.cli("volume upload --replace " + volume + " -i " + files.resolve("in.tar"))
                        .fails(4))
                .contains("is mounted");
        user.cli("volume delete --force --ignore-in-use " + volume).ok();
        user.cli(
                "pod exec " + pod + " -- sh -c",
                "kill $(grep -ls sleep /proc/[0-9]*/comm | cut -d/ -f3 | while read p; do grep -qs " + pod
                        + " /proc/$p/environ && echo $p; done)");
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("pod status " + pod).ok()).contains("the node has no volume"));
        assertThat(data.resolve("dir/a")).hasContent("hello");
        user.cli("volume create " + volume).ok();
        awaitStatus(pod, "running");
        user.cli("service delete app --force").ok();
        awaitStatus(pod, "stopped");
        user.cli("volume delete --force --purge " + volume).ok();
        assertThat(data).doesNotExist();
    }

    @Test
    void aMountThatBreaksARuleIsRefusedBeforeAnyPodExists() {
        user.cli("volume create Not_Valid --node local").fails(2);
        user.cli("volume create " + name + " --node nowhere").fails(3);
        user.cli("volume create --name " + name + " -n local --namespace default")
                .ok();
        String mount = "-v " + name + ":/data";
        assertThat(user.cli("service create app " + mount + " -- true").fails(2))
                .contains("--node");
        assertThat(user.cli("pod create --node local " + mount + " -- true").fails(3))
                .contains("may mount");
        assertThat(user.cli("pod create --empty-dir /a/b --empty-dir /a//b/c -- true")
                        .fails(4))
                .contains("overlaps");
        assertThat(user.cli("pod create "
                                + IntStream.range(0, 21)
                                        .mapToObj(i -> "--empty-dir /d" + i)
                                        .collect(joining(" ")) + " -- true")
                        .fails(2))
                .contains("at most 20");
        assertThat(user.cli("pod create --liveness http:0/x --memory 64 --memory-limit 32 -- true")
                        .fails(2))
                .contains("livenessProbe.httpGet.port", "resourceLimits.memory");
        assertThat(user.cli("pod list -o json").json()).isEmpty();
    }

    @Test
    void bindingsExecTopAndEarlierLogsWork() {
        user.cli(
                        "secret create hub -t docker-registry --from-literal server=r.example --from-literal username=me --from-literal password=p\"w")
                .ok();
        String pod = create(
                "--pull-secret hub --secret-mount hub:/hub --empty-dir /s --restart on-failure --memory-limit 64 --cpu-limit 500 -- sh -c",
                "cd $STARK_POD_ROOT/s; [ -e ran ] && echo second && exec sleep 600; touch ran; echo first; exit 1");
        user.awaitLogs("pod logs " + pod, "second");
        user.awaitLogs("pod logs --previous " + pod, "first");
        awaitStatus(pod, "running");
        Result exec = user.cli(
                "pod exec " + pod + " -- sh -c",
                "cat $DOCKER_CONFIG/config.json; cat $STARK_POD_ROOT/hub/username >&2; echo ${PASSWORD-}; exit 9");
        assertThat(exec)
                .isEqualTo(new Result(
                        9,
                        "{\"auths\":{\"r.example\":{\"username\":\"me\",\"password\":\"p\\\"w\",\"auth\":\"bWU6cCJ3\"}}}\n",
                        "me"));
        assertThat(user.cli("pod exec " + pod + " -- no-such-program").fails(4)).contains("no program");
        assertThat(user.cli("pod history " + pod).ok()).contains("exec", "sh, by admin");
        assertThat(user.cli("pod top").ok())
                .contains(pod.substring(0, 8), "cpu 500m (not enforced), memory 64 MB")
                .containsPattern("[1-9][0-9.]* [KM]iB");
        try (Daemon watch = user.start("pod list --watch").awaitOutput("running")) {
            user.cli("pod stop --force " + pod).ok();
            watch.awaitOutput("stopped");
        }
    }
}
