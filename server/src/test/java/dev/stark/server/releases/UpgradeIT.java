package dev.stark.server.releases;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A release's server is replaced by today's. The release's agent, CLI and Java client stay, and go on working. */
@Tag("slow")
class UpgradeIT {
    private static final String MANIFEST =
            "{apiVersion: v1, kind: Secret, metadata: {name: applied}, stringData: {a: b}}";

    private static final String DEPLOYMENT = """
            {kind: Deployment, metadata: {name: kept}, spec: {template: {spec: {terminationGracePeriodSeconds: 5,
              containers: [{name: kept, image: busybox, command: [sleep, "600"], ports: [{containerPort: 80}]}]}}}}""";

    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();
    private final String url = "http://127.0.0.1:" + port;
    private final String marker = Tools.sleepMarker();
    private Release release;

    @ParameterizedTest
    @MethodSource("dev.stark.server.releases.Release#all")
    void itsAgentCliAndClientWorkWithTodaysServer(Release release) throws Exception {
        this.release = release;
        user.env.putAll(Map.of("STARK_MASTER_KEY", "a master key that is long enough", "STARK_URL", url));
        String serve = "server --data-dir server --port " + port;
        Daemon server = user.start(release.process(user, serve)).awaitOutput("is ready at");
        user.env.put("STARK_TOKEN", Api.of(port, user.home.resolve("server")).token());
        startOldAgent("before");
        old("secret create db --from-literal k=one --mount-path /m").ok();
        old("service create app --secret db -- sleep " + marker).ok();
        List<ProcessHandle> pods = eventually().until(() -> Tools.sleepers(marker), found -> found.size() == 1);

        Files.writeString(user.home.resolve("deployment.yaml"), DEPLOYMENT);
        old("apply -f deployment.yaml").ok();

        server.signal("TERM");
        server.awaitExit();
        user.start(serve).awaitOutput("is ready at");

        old("secret update db --from-literal k=two --wait --timeout 90s").ok();
        assertThat(user.cliWithInput(DEPLOYMENT.getBytes(UTF_8), "apply -f -").ok())
                .contains("deployment/kept unchanged");
        String pod = old("secret status db -o json").json().at("/pods/0/podId").asText();
        assertThat(old("pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/m/k")
                        .ok())
                .isEqualTo("two");
        assertThat(Tools.sleepers(marker)).as("the pod's process").isEqualTo(pods);

        anAgentEnrolsAndRunsAServiceOnAVolume();
        itsAgentFollowsAConfigMapThatItsCliDoesNotSee();
        theOtherCommandsAnswerAndFailAsBefore();
        theJavaClientPublishesAndSubscribes();
        itsAgentGetsNoPodThatNeedsMore();
        assertThat(old("audit verify").ok()).contains("are whole");
    }

    private void anAgentEnrolsAndRunsAServiceOnAVolume() throws Exception {
        startOldAgent("after");
        old("volume create data --node after").ok();
        Tools.sh(user.home, "echo uploaded >lines; tar cf up.tar lines");
        old("volume upload data --node after --input up.tar").ok();
        old("secret create variables --from-literal word=first").ok();
        old(
                        "service create writer --node after --volume data:/data --secret variables -- sh -c",
                        "echo $WORD | tee -a $STARK_POD_ROOT/data/lines; exec sleep 600")
                .ok();
        user.awaitLogs("service logs writer", "first");
        old("secret update variables --from-literal word=second --wait").ok();
        assertThat(old("service logs writer").ok()).contains("second");
        old("volume download data --node after --output down.tar").ok();
        assertThat(Tools.sh(user.home, "tar xOf down.tar")).isEqualTo("uploaded\nfirst\nsecond\n");
    }

    private void itsAgentFollowsAConfigMapThatItsCliDoesNotSee() {
        user.cli("config create settings --from-literal LEVEL=info").ok();
        user.cli(
                        "service create configured --node after --config-map settings --config-mount settings:/conf -- sh -c",
                        "echo $LEVEL $(cat $STARK_POD_ROOT/conf/LEVEL); exec sleep 600")
                .ok();
        user.awaitLogs("service logs configured", "info info");
        user.cli("config update settings --from-literal LEVEL=debug --wait").ok();
        eventually().until(() -> old("service logs configured").ok().contains("debug debug"));
        assertThat(old("secret list").ok()).contains("variables").doesNotContain("settings");
    }

    private void theOtherCommandsAnswerAndFailAsBefore() throws Exception {
        assertThat(old("run --secret variables -- sh -c", "echo $WORD").ok()).isEqualTo("second\n");
        Files.writeString(user.home.resolve("manifest.yaml"), MANIFEST);
        assertThat(old("apply -f manifest.yaml").ok()).contains("secret/applied created");
        Map.of(
                        "status", url,
                        "secret status variables", "writer",
                        "secret history db", "admin",
                        "service status writer", "running",
                        "node list", "after",
                        "volume list", "data",
                        "audit log", "secret.updated",
                        "audit exposure --secret db", "before")
                .forEach((question, word) ->
                        assertThat(old(question).ok()).as(question).contains(word));
        old("backup stark.backup").ok();

        old("secret get absent").fails(3);
        assertThat(old("secret delete db --force").fails(4)).contains("app");
        String admin = user.env.put(
                "STARK_TOKEN", old("token create eyes --role viewer").ok().strip());
        old("secret update db --from-literal k=three").fails(5);
        user.env.put("STARK_TOKEN", admin);
    }

    private void theJavaClientPublishesAndSubscribes() throws Exception {
        Path testClasses = Path.of(OldProgram.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        ProcessBuilder program = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                release.installed() + "/lib/*" + File.pathSeparator + testClasses,
                OldProgram.class.getName(),
                "server/kafka-client.properties",
                old("node token subscriber").ok().strip());
        assertThat(Tools.run(user.inHome(program), new byte[0]).ok()).contains("received by the inbox");
        eventually()
                .until(() -> user.cli("secret status published -o json")
                        .json()
                        .at("/pods/0/current")
                        .asBoolean());
    }

    private void itsAgentGetsNoPodThatNeedsMore() {
        assertThat(user.cli("volume create only --exclusive --node after").fails(4))
                .contains("upgrade its agent");
        assertThat(user.cli("pod create --node after --stop-signal INT -- true").ok())
                .contains("pending", "stop-signal");
        String pod = user.cli("pod list -o json")
                .json()
                .valueStream()
                .filter(view -> view.path("status").asText().equals("running")
                        && view.path("nodeName").asText().equals("after"))
                .findFirst()
                .orElseThrow()
                .get("id")
                .asText();
        assertThat(user.cli("pod exec -i " + pod + " -- true").fails(4)).contains("too old");

        Daemon agent = user.startAgent(url, "downgraded", "--no-sandbox");
        user.cli("volume create only --exclusive --node downgraded").ok();
        user.cli("service create alone --node downgraded --volume only:/data -- sleep 600")
                .ok();
        eventually().until(() -> user.cli("service status alone").ok().contains("running"));
        agent.signal("TERM");
        agent.awaitExit();
        user.start(release.process(user, "node agent start --no-sandbox --data-dir downgraded"));
        eventually().until(() -> user.cli("service status alone").ok().contains("the node has no volume"));
    }

    private void startOldAgent(String name) {
        String token = old("node token " + name).ok().strip();
        user.start(release.process(
                        user,
                        "node agent start --no-sandbox --url " + url + " --data-dir " + name + " --token " + token))
                .awaitOutput("is connected");
    }

    private Result old(String line, String... more) {
        return Tools.run(release.process(user, line, more), new byte[0]);
    }
}
