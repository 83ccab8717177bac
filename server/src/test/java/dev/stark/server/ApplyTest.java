package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.InMemoryServer;
import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.state.State;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.DescribeNode;
import dev.stark.schemas.node.Node;
import dev.stark.server.harness.Result;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** {@code stark apply} against the real routes and rules, with no broker and no running node. */
@ExtendWith(InMemoryServer.Shared.class)
class ApplyTest {
    private static final String SECRET = "---\n{kind: Secret, metadata: {name: db}, stringData: {k: v}}\n";

    private final InMemoryServer server;
    private final String namespace;

    @TempDir
    Path home;

    ApplyTest(InMemoryServer server) {
        this.server = server;
        this.namespace = server.newNamespace();
    }

    @AfterEach
    void removeTheNode() {
        server.cluster
                .reads
                .state()
                .nodes()
                .list("")
                .forEach(
                        node -> server.cluster.execute(State.CLUSTER_STREAM, new DeleteNode(node.getId()), Node.class));
    }

    private Result stark(String line, String input) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        Map<String, String> env =
                Map.of("HOME", home.toString(), "STARK_URL", server.admin.url(), "STARK_TOKEN", server.admin.token());
        Terminal terminal = Terminal.of(new ByteArrayInputStream(input.getBytes(UTF_8)), out, err, env);
        int code = StarkCli.run(terminal, ServerExtensions.NONE, (line + " -n " + namespace).split(" ", -1));
        return new Result(code, out.toString(UTF_8), err.toString(UTF_8));
    }

    private Result apply(String yaml) {
        return stark("apply -f -", yaml);
    }

    private static String pod(String name, String container) {
        return "---\n{kind: Pod, metadata: {name: %s}, spec: {containers: [{name: app, %s}]}}\n"
                .formatted(name, container);
    }

    private String resource(String name) throws IOException {
        try (InputStream in = ApplyTest.class.getResourceAsStream(name)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }

    private void addImageNode() {
        Node node = server.cluster.enrol(namespace, new NodeKey(NodeKey.newPrivateKey()), 10);
        node.getProfile().setFeatures(AgentFeature.names());
        server.cluster.execute(State.CLUSTER_STREAM, new DescribeNode(node.getId(), node.getProfile()), Node.class);
    }

    private List<String> podIds() {
        return stark("pod list -o json", "").json().findValuesAsText("id");
    }

    @Test
    void whatTheFirstReleaseAppliedIsUnchangedWithAndWithoutANodeThatRunsImages() throws IOException {
        server.admin
                .send("POST", "/api/apply", resource("released.json").replace("released", namespace))
                .data(200);
        String manifest = resource("released.yaml");
        List<String> pods = podIds();

        Result without = apply(manifest);
        addImageNode();
        Result with = apply(manifest);

        for (Result result : List.of(without, with)) {
            assertThat(result.ok().lines()).hasSize(6).allMatch(line -> line.endsWith(" unchanged"));
            assertThat(result.err()).contains("deployment/api: no image is run", "take effect with its next change");
        }
        assertThat(with.err()).contains("add the annotation stark/runtime: image");
        assertThat(podIds()).hasSize(5).containsExactlyInAnyOrderElementsOf(pods);
    }

    @Test
    void theManifestsOfATutorialApplyWithNothingSkippedOrIgnored() throws IOException {
        addImageNode();

        Result result = stark("apply -f - --strict", resource("tutorial.yaml"));

        assertThat(result.ok().lines()).hasSize(6).allMatch(line -> line.endsWith(" created"));
        assertThat(result.err()).isEmpty();
        assertThat(stark("pod list -o json", "").json().findValuesAsText("image"))
                .containsExactlyInAnyOrder(
                        "httpd:2.4",
                        "team/catalog:2.1",
                        "registry.example/runtime/search:9",
                        "registry.example/runtime/search:9");
    }

    @Test
    void aChangedWorkloadMovesIntoItsImageUnlessItIsAnnotated() {
        String yaml =
                "---\n{kind: Deployment, metadata: {name: %s, annotations: {%s}}, spec: {template: {spec: {containers: [{name: app, image: busybox, command: [sleep, '%d']}]}}}}\n";
        IntFunction<String> both =
                seconds -> yaml.formatted("free", "", seconds) + yaml.formatted("held", "stark/runtime: host", seconds);
        apply(both.apply(1)).ok();
        addImageNode();

        assertThat(apply(both.apply(1)).ok()).doesNotContain("configured");
        apply(both.apply(2)).ok();

        assertThat(stark("service get free -o json", "").ok()).contains("busybox");
        assertThat(stark("service get held -o json", "").ok()).doesNotContain("busybox");
    }

    @Test
    void aGracePeriodThatIsAddedToAManifestTakesEffect() {
        String yaml = pod("one", "command: [a]");
        apply(yaml).ok();

        assertThat(apply(yaml.replace("spec: {", "spec: {terminationGracePeriodSeconds: 5, "))
                        .ok())
                .contains("configured");
    }

    @Test
    void aWorkloadThatTheServerRefusesIsSkippedAndTheRestIsApplied() {
        String yaml = SECRET
                + pod("tiny", "image: a, resources: {limits: {cpu: 1m}}")
                + pod("lacking", "image: a, envFrom: [{secretRef: {name: absent}}]")
                + pod("fine", "image: a, envFrom: [{secretRef: {name: db}}]");

        Result strict = stark("apply -f - --strict", yaml);
        assertThat(strict.fails(2)).contains("2 of 4 objects would be skipped");
        assertThat(strict.out()).contains("pod/tiny skipped: ", "pod/lacking skipped: ");
        stark("secret get db", "").fails(3);

        Result result = apply(yaml);
        assertThat(result.ok())
                .contains(
                        "secret/db created",
                        "pod/tiny skipped: resourceLimits.cpu",
                        "no secret \"absent\"",
                        "pod/fine created");
        assertThat(result.err())
                .contains("pod/fine: it waits for a node")
                .endsWith("2 of 4 objects skipped; --strict makes that an error\n");
    }

    @Test
    void aMissingSecretOrKeyStillFailsEverythingForAContainerWithACommand() {
        assertThat(apply(SECRET + pod("one", "command: [a], envFrom: [{secretRef: {name: absent}}]"))
                        .fails(3))
                .contains("no secret \"absent\"");
        assertThat(apply(
                                SECRET
                                        + pod(
                                                "one",
                                                "command: [a], env: [{name: V, valueFrom: {secretKeyRef: {name: db, key: typo}}}]"))
                        .fails(2))
                .contains("no key \"typo\"");
        stark("secret get db", "").fails(3);
    }

    @Test
    void aClaimIsSkippedWithItsWorkloadWhileNoNodeSuitsThem() {
        String statefulSet = """
                ---
                kind: StatefulSet
                metadata: {name: db}
                spec:
                  template: {spec: {containers: [{name: db, image: postgres, volumeMounts: [{name: data, mountPath: /data}]}]}}
                  volumeClaimTemplates: [{metadata: {name: data}}]
                """;

        assertThat(apply(SECRET + statefulSet).ok())
                .contains(
                        "secret/db created",
                        "statefulset/db skipped: a new volume needs an online node that has Podman",
                        "persistentvolumeclaim/data-db-0 skipped");
    }

    @Test
    void configMapsAndSecretsOfOneNameAreAppliedAndDeletedSideBySide() {
        String yaml = SECRET
                + "---\n{kind: ConfigMap, metadata: {name: db}, data: {mode: 010, none: null}, binaryData: {bin: AP8=}}\n"
                + pod(
                        "one",
                        "image: a, envFrom: [{secretRef: {name: db}}], env: [{name: M, valueFrom: {configMapKeyRef: {name: db, key: mode}}}]");

        assertThat(apply(yaml).ok().lines())
                .containsExactly("secret/db created", "configmap/db created", "pod/one created");
        assertThat(apply(yaml).ok().lines()).allMatch(line -> line.endsWith(" unchanged"));
        assertThat(stark("config get db --key mode", "").ok()).isEqualTo("010");
        assertThat(stark("config get db", "").ok()).contains("mode:\n  010\n", "bin:\n  (not text");
        assertThat(stark("delete -f - --force", "---\n{kind: ConfigMap, metadata: {name: db}}")
                        .fails(4))
                .contains("pod/one is not in the files and needs configmap/db");
        assertThat(stark("audit log --resource configmap/db", "").ok()).contains("configmap.created");
        assertThat(stark("audit replay --at " + Instant.now().plusSeconds(60), "")
                        .ok())
                .containsPattern("configmap .*db")
                .doesNotContain("configmap:");

        assertThat(stark("delete -f - --force", yaml).ok().lines())
                .hasSize(3)
                .allMatch(line -> line.endsWith(" deleted"));
        stark("config get db", "").fails(3);
    }

    @Test
    void aServiceGainsAndLosesConfigMapsByItsOptions() {
        stark("config create app --from-literal k=v", "").ok();
        stark("config create files --from-stdin nginx.conf", "events {}").ok();
        server.admin
                .send("POST", "/api/services", "{'name':'web','namespace':'" + namespace + "','command':['a']}")
                .data(201);

        stark(
                        "service update web --config-map app --config-env V=app:k --config-mount files/nginx.conf:/etc/nginx.conf",
                        "")
                .ok();
        assertThat(stark("service get web -o json", "").json().get("configMaps"))
                .hasToString("[\"app\",\"files\"]");

        stark("service update web --remove-config-map app", "").ok();
        assertThat(stark("service get web -o json", "").json().get("configMaps"))
                .hasToString("[\"files\"]");
    }
}
