package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.PodView;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files as people bring them: Kubernetes manifests, and files of keys. */
class ManifestsIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();

    @TempDir
    Path files;

    @AfterEach
    void stopThePods() {
        user.cli("namespace delete --force --ignore-in-use " + namespace);
    }

    private Result apply(String yaml, String... options) {
        return user.cliWithInput(yaml.getBytes(UTF_8), "apply -f -", options);
    }

    private static String secret(String name, String rest) {
        return "---\n{kind: Secret, metadata: {name: %s}, %s}\n".formatted(name, rest);
    }

    private static String deployment(String script, String container, String pod) {
        return "---\n{apiVersion: apps/v1, kind: Deployment, metadata: {name: app}, spec: {replicas: 2, template: {spec: {containers: [{command: [sh, -c, '%s; exec sleep 600'], %s}], %s}}}}\n"
                .formatted(script, container, pod);
    }

    private String exec(String pod, String script) {
        return user.cli("pod exec " + pod + " -- sh -c", script).out();
    }

    private List<String> running() {
        return user.cli("pod list --status running -o json")
                .json()
                .valueStream()
                .map(pod -> pod.get("id").asText())
                .toList();
    }

    @Test
    void credentialsACertificateAndARegistryLoginReachADeploymentAndApplyingAgainChangesNothing() throws IOException {
        Tools.require("bwrap");
        Tools.certificate(files, "api");
        String manifests = new String(
                        ManifestsIT.class.getResourceAsStream("billing.yaml").readAllBytes(), UTF_8)
                .replace(
                        "CERTIFICATE", Base64.getEncoder().encodeToString(Files.readAllBytes(files.resolve("api.crt"))))
                .replace(
                        "PRIVATE_KEY",
                        Base64.getEncoder().encodeToString(Files.readAllBytes(files.resolve("api.key"))));
        assertThat(apply(manifests, "--dry-run").ok()).contains("deployment/invoices created (dry run)");
        user.cli("secret get invoices-db").fails(3);

        Result first = apply(manifests);
        assertThat(first.ok().lines())
                .containsExactly(
                        "secret/invoices-db created",
                        "secret/invoices-tls created",
                        "secret/images created",
                        "configmap/settings created",
                        "deployment/invoices created");
        assertThat(first.err()).contains("no image is run", "have no effect: runAsUser");
        List<String> pods = eventually().until(this::running, found -> found.size() == 2);
        assertThat(
                        exec(
                                pods.get(0),
                                "echo \"$Db__Password $DB_PASSWORD $DB_PORT $Greeting ${Absent-unset}\"; cd /certs; stat -Lc '%n %a' *; cat $DOCKER_CONFIG/config.json; ls /late; touch /cache/x"))
                .isEqualTo(
                        "w1ns! w1ns! 0123 hello " + namespace
                                + " unset\nserver.crt 444\nserver.key 440\n{\"auths\":{\"one.example\":{\"auth\":\"dTpw\"},\"two.example\":{\"identitytoken\":\"t\"}}}");
        assertThat(user.cli("secret get invoices-tls").ok()).contains("/run/secrets/invoices-tls");

        assertThat(apply(manifests).ok().lines()).hasSize(5).allMatch(line -> line.endsWith(" unchanged"));
        user.cli("secret create late --from-literal k=arrived").ok();
        eventually().until(() -> exec(pods.get(0), "cat /late/k").equals("arrived"));
        assertThat(dev.client().pods().list(namespace)).map(PodView::restarts).containsExactly(0, 0);
        Tools.contents(dev.data())
                .forEach((path, content) -> assertThat(content.contains("LAST-APPLIED"))
                        .as(path.toString())
                        .isFalse());

        assertThat(user.cliWithInput(manifests.getBytes(UTF_8), "delete -f - --force")
                        .ok())
                .contains("secret/invoices-db deleted", "deployment/invoices deleted");
        assertThat(user.cliWithInput(manifests.getBytes(UTF_8), "delete -f - --force")
                        .ok())
                .contains("secret/images skipped: it does not exist");
    }

    @Test
    void aKeyAndItsDeploymentChangeTogetherAndAFaultAnywhereWritesNothing() {
        BinaryOperator<String> both = (key, value) -> secret("db", "stringData: {%s: %s}".formatted(key, value))
                + deployment(
                        "echo $V",
                        "env: [{name: V, valueFrom: {secretKeyRef: {name: db, key: %s}}}]".formatted(key),
                        "");
        apply(both.apply("old", "one")).ok();
        user.awaitLogs("service logs app", "one", "one");
        List<String> before = eventually().until(this::running, found -> found.size() == 2);

        String other = secret("other", "stringData: {k: v}");
        assertThat(apply(other + secret("db", "stringData: {new: two}")).fails(2))
                .contains("this would break service \"app\"");
        assertThat(apply(other
                                + secret(
                                        "cert",
                                        "type: kubernetes.io/tls, stringData: {tls.crt: CANARY, tls.key: CANARY}"))
                        .fails(2))
                .contains("secret/cert")
                .doesNotContain("CANARY");
        assertThat(apply(other + "---\n{kind: Secret, metadata: {name: far, namespace: nowhere}, stringData: {k: v}}")
                        .fails(3))
                .contains("nowhere");
        assertThat(user.cliWithInput(secret("db", "stringData: {k: v}").getBytes(UTF_8), "delete -f - --force")
                        .fails(4))
                .contains("service/app is not in the files");
        user.cli("secret get other").fails(3);

        assertThat(apply(both.apply("new", "two")).ok().lines())
                .containsExactly("secret/db configured", "deployment/app configured");
        assertThat(running()).as("one at a time").containsAnyElementsOf(before);
        eventually()
                .untilAsserted(() -> assertThat(running())
                        .hasSize(2)
                        .doesNotContainAnyElementsOf(before)
                        .allMatch(pod -> exec(pod, "echo $V").equals("two\n")));
    }

    @Test
    void aThousandSecretsAreAllCheckedBeforeAnyIsWritten() {
        String many = IntStream.range(0, 1000)
                .mapToObj(i -> secret("s" + i, "stringData: {k: '%s'}".formatted("x".repeat(1000))))
                .collect(joining());
        assertThat(apply(many + secret("last", "type: kubernetes.io/basic-auth, stringData: {k: v}"))
                        .err())
                .contains("secret/last", "username");
        assertThat(user.cli("secret list -o json").json()).isEmpty();

        Result applied = apply(many);
        assertThat(applied.ok().lines()).hasSize(1000).allMatch(line -> line.endsWith(" created"));
        assertThat(applied.err()).contains("applied 1000 of 1000");
    }

    @Test
    void aWriterCannotMakeANamespaceOrReachAnotherByApplying() {
        Api writer = new Api(
                dev.api().url(),
                user.cli("token create " + namespace + " --role writer -n " + namespace)
                        .ok()
                        .strip());
        writer.send("POST", "/api/apply", "{'namespaces':[{'name':'" + namespace + "'}]}")
                .data(200);
        writer.send("POST", "/api/apply", "{'namespaces':[{'name':'" + namespace + "','labels':{'a':'b'}}]}")
                .error(403, "FORBIDDEN");
        writer.send(
                        "POST",
                        "/api/apply?dryRun=true",
                        "{'secrets':[{'name':'db','namespace':'default','data':{'k':'v'}}]}")
                .error(403, "FORBIDDEN");
    }

    @Test
    void oneDefinitionInTwoNamespacesReachesTwoServersByOneNameAndFollowsAMove() throws IOException {
        Tools.require("bwrap");
        int port = Tools.freePort();
        String second = dev.newNamespace();
        try (Lifetime servers = new Lifetime()) {
            servers.<AutoCloseable>own(() -> user.cli("namespace delete --force --ignore-in-use " + second));
            for (String ip : List.of("127.0.0.1", "127.0.0.2")) {
                com.sun.net.httpserver.HttpServer server = com.sun.net.httpserver.HttpServer.create(
                        new InetSocketAddress(InetAddress.getAllByName(ip)[0], port), 0);
                server.createContext("/", exchange -> {
                    exchange.sendResponseHeaders(200, ip.length());
                    exchange.getResponseBody().write(ip.getBytes(UTF_8));
                    exchange.close();
                });
                server.start();
                servers.<AutoCloseable>own(() -> server.stop(0));
            }
            String service = "{kind: Service, metadata: {name: my-db}, spec: {%s ports: [{port: " + port + "}]}}";
            apply(service.formatted("type: ExternalName, externalName: localhost,"), "-n", namespace)
                    .ok();
            apply(service.formatted("")).ok();
            apply("{kind: Endpoints, metadata: {name: my-db}, subsets: [{addresses: [{ip: 127.0.0.2}], ports: [{port: "
                            + port + "}]}]}")
                    .ok();
            assertThat(apply(service.formatted("")).ok()).contains("unchanged");
            String pod =
                    "{kind: Pod, metadata: {name: NAME}, spec: {containers: [{command: [sh, -c, 'echo $MY_DB_SERVICE_HOST; exec sleep 600']}]}}";
            String ask =
                    "bash -c 'exec 3<>/dev/tcp/my-db/$MY_DB_SERVICE_PORT; printf \"GET / HTTP/1.0\\r\\n\\r\\n\" >&3; tail -1 <&3'";
            Stream.of(namespace, second)
                    .forEach(
                            name -> apply(pod.replace("NAME", name), "-n", name).ok());
            user.awaitLogs("pod logs " + namespace, "localhost");
            user.awaitLogs("pod logs " + second, "127.0.0.2");
            eventually()
                    .until(() -> exec(namespace, ask).equals("127.0.0.1")
                            && exec(second, ask).equals("127.0.0.2"));

            user.cli("external update my-db --ip 127.0.0.1").ok();
            eventually().until(() -> exec(second, ask).equals("127.0.0.1"));
            user.cli("external delete my-db --force").ok();
            eventually().until(() -> exec(second, "grep -c my-db /etc/hosts").equals("0\n"));
            assertThat(user.cli("pod status -o json " + second)
                            .json()
                            .get("restarts")
                            .asInt())
                    .isZero();
            assertThat(user.cli("audit log --resource external/my-db -n " + second)
                            .ok())
                    .contains("external.created", "external.updated", "external.deleted");
            assertThat(user.cli("external create bad --ip 010.0.0.1").fails(2)).contains("IP addresses");
        }
    }

    @Test
    void theKeysOfAFileKeepTheirSpellingAndTheSameValuesAgainChangeNothing() throws IOException {
        Path file = Files.writeString(files.resolve("env"), "Db_Url=postgres://u:p#1@h/db?a=$b\n1st=x\nPEM=\"a\nb\"\n");
        user.cli("secret create app --from-env-file " + file).ok();
        assertThat(user.cli("secret update app --replace --from-env-file " + file)
                        .ok())
                .contains("unchanged");
        assertThat(user.cli("secret update app --from-literal 1st=x").ok()).contains("unchanged");
        assertThat(user.cli("secret get app -o json").json().findValuesAsText("target"))
                .containsExactly("_1st", "Db_Url", "PEM");
    }

    @Test
    void twoNamespacesEachClaimDataAndAJobRunsOnceUntilItIsDeleted() {
        Tools.require("bwrap");
        String manifests = """
                ---
                {kind: PersistentVolumeClaim, metadata: {name: data}}
                ---
                apiVersion: batch/v1
                kind: Job
                metadata: {name: NAME}
                spec:
                  template:
                    spec:
                      restartPolicy: Never
                      containers: [{command: [sh, -c, 'echo run >> /data/runs; wc -l < /data/runs'], volumeMounts: [{name: v, mountPath: /data}]}]
                      volumes: [{name: v, persistentVolumeClaim: {claimName: data}}]
                """;
        String job = manifests.replace("NAME", namespace);
        apply(job).ok();
        awaitEnd(namespace, "1");
        assertThat(apply(job).ok().lines()).hasSize(2).allMatch(line -> line.endsWith(" unchanged"));

        assertThat(user.cliWithInput(job.getBytes(UTF_8), "delete -f - --force").ok())
                .contains("its data stays in volume " + namespace + "--data", "job/" + namespace + " deleted");
        assertThat(apply(job).ok()).contains("data unchanged", namespace + " created");
        awaitEnd(namespace, "2");

        String second = dev.newNamespace();
        String other = manifests.replace("NAME", second) + "---\n{kind: Namespace, metadata: {name: " + second + "}}";
        apply(other).ok();
        awaitEnd(second, "1");
        assertThat(user.cliWithInput(other.getBytes(UTF_8), "delete -f - --force --dry-run")
                        .ok())
                .contains("skipped: it still has the data of a claim");
        assertThat(user.cliWithInput(other.getBytes(UTF_8), "delete -f - --force --purge")
                        .ok()
                        .lines())
                .hasSize(3)
                .allMatch(line -> line.endsWith(" deleted"));
    }

    private void awaitEnd(String pod, String output) {
        eventually()
                .until(() -> user.cli("pod status -o json " + pod)
                        .json()
                        .get("status")
                        .asText()
                        .equals("stopped"));
        user.awaitLogs("pod logs " + pod, output);
    }

    @Test
    void aConfigMapsFilesChangeInPlaceAndItsVariablesByARestart() {
        Tools.require("bwrap");
        user.cli("config create files --from-literal _a.tpl=one").ok();
        user.cli("config create env --from-literal LEVEL=info --from-literal OWN=default")
                .ok();
        user.cli("service create app --config-map env --env OWN=mine --config-mount files:/conf -- sleep 600")
                .ok();
        String pod =
                eventually().until(this::running, found -> found.size() == 1).get(0);
        String look = "echo $LEVEL $OWN $(cat /conf/_a.tpl) $(stat -Lc %a /conf/_a.tpl)";
        assertThat(exec(pod, look)).isEqualTo("info mine one 644\n");

        user.cli("config update files --from-literal _a.tpl=two --wait").ok();
        assertThat(exec(pod, look)).isEqualTo("info mine two 644\n");
        assertThat(user.cli("pod status -o json " + pod).json().get("restarts").asInt())
                .isZero();

        user.cli("config update env --from-literal LEVEL=debug --wait").ok();
        assertThat(exec(pod, look)).isEqualTo("debug mine two 644\n");
    }
}
