package dev.stark.cli.manifest;

import static dev.stark.cli.FakeCluster.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.cli.FakeCluster;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the command makes of Kubernetes manifests, before a server sees them. */
class ManifestsTest {
    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    @BeforeEach
    void acceptEveryApply() {
        cluster.reply("POST /api/apply", "{'applied':[]}");
    }

    private FakeCluster.Result apply(String yaml) {
        return cluster.run("apply -f -", yaml);
    }

    private static String secret(String name, String rest) {
        return "---\n{kind: Secret, metadata: {name: %s}, %s}\n".formatted(name, rest);
    }

    @Test
    void aFaultInOneObjectIsPlacedAndNothingIsSent() {
        String other = secret("other", "stringData: {k: v}");
        assertThat(apply(other + secret("typo", "stringdata: {k: CANARY}")).fails(2))
                .contains("line 4", "unknown field");
        assertThat(apply(other + secret("plain", "data: {k: CANARY!}")).fails(2))
                .contains("line 4", "not base64")
                .doesNotContain("CANARY");
        assertThat(apply(other + other).fails(2)).contains("line 4", "given before");
        assertThat(apply("").fails(2)).contains("no object in standard input");
        assertThat(cluster.received).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            kind: Ingress | there is no such kind here
            kind: Secret | it has no keys
            kind: Secret, type: bootstrap.kubernetes.io/token | its type is none of
            kind: Endpoints, subsets: [{addresses: [{ip: 127.0.0.2, targetRef: {kind: Pod}}]}] | it leads to pods
            kind: Pod, spec: {containers: [{name: a}]} | its container has no command and no image
            kind: Pod, spec: {containers: [{image: <yours>}]} | a container's image is not a reference
            kind: Pod, spec: {containers: [{command: [a]}, {command: [b]}]} | it has several containers
            kind: Pod, spec: {containers: [{image: a, volumeMounts: [{name: v, mountPath: /v}]}], volumes: [{name: v, nfs: {path: /}}]} | it mounts a volume of the type nfs
            kind: Pod, spec: {containers: [{image: a, volumeMounts: [{name: v, mountPath: /v}]}], volumes: [{name: v, hostPath: {path: /dev/kvm}}]} | it mounts a device
            kind: Pod, spec: {containers: [{image: a, args: [$(IP)], env: [{name: IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}]}]} | it expands $(IP), which comes from the node
            kind: Pod, spec: {restartPolicy: Never, containers: [{image: a}], initContainers: [{image: b, restartPolicy: Always}]} | it has a sidecar
            kind: StatefulSet, spec: {replicas: 3} | it has 3 replicas
            kind: Job, apiVersion: batch/v1, spec: {completions: 2} | its completions or parallelism is not 1
            kind: Job, status: {succeeded: 1} | its status says that it has already run
            kind: PersistentVolumeClaim, spec: {volumeMode: Block} | it asks for a block device
            kind: DaemonSet, spec: {template: {spec: {containers: [{image: a, volumeMounts: [{name: v, mountPath: /v}]}], volumes: [{name: v, persistentVolumeClaim: {claimName: c}}]}}} | it mounts a claim
            """)
    void whatHasNoMeaningHereIsSkippedWithTheReason(String object, String reason) {
        assertThat(apply("---\n{metadata: {name: it}, " + object + "}").ok()).contains("/it skipped: " + reason);
        assertThat(cluster.received).isEmpty();
    }

    @Test
    void aSecretsValueIsNeverExpandedIntoACommandLine() {
        String container = "{command: [a, $(V)], env: [{name: V, valueFrom: {secretKeyRef: {name: db, key: k}}}]}";
        assertThat(apply("{kind: Pod, metadata: {name: it}, spec: {containers: [" + container + "]}}")
                        .ok())
                .contains("skipped: it expands $(V), which comes from a secret");
    }

    @ParameterizedTest
    @CsvSource({"250m, 128Mi, 250, 128", "1.5, 1Gi, 1500, 1024", "2, 1G, 2000, 954", "0.0001, 1000k, 1, 1"})
    void amountsAreRoundedUpToMillicoresAndMegabytes(String cpu, String memory, int millicores, int megabytes) {
        String container = "{command: [a], resources: {requests: {cpu: %s, memory: %s}}}".formatted(cpu, memory);
        apply("{kind: Pod, metadata: {name: it}, spec: {containers: [" + container + "]}}")
                .ok();
        assertThat(cluster.lastBody().at("/pods/0/resourceRequests"))
                .isEqualTo(json("{'cpu':%d,'memory':%d}".formatted(millicores, megabytes)));
    }

    @Test
    void aServiceAndItsEndpointsAreOneExternalService() {
        apply("""
                {kind: Service, metadata: {name: db}, spec: {ports: [{port: 80}]}}
                ---
                {kind: Endpoints, metadata: {name: db}, subsets: [{addresses: [{ip: 127.0.0.2}], ports: [{port: 8080}]}]}
                """).ok();
        assertThat(cluster.lastBody().get("externalServices"))
                .containsExactly(json("{'name':'db','namespace':'default','addresses':['127.0.0.2'],'port':8080}"));
    }

    @Test
    void thePortsOfAServiceAndItsEndpointsArePairedByName() {
        apply("""
                {kind: Service, metadata: {name: db}, spec: {ports: [{name: sql, port: 80}, {name: stats, port: 81}]}}
                ---
                {kind: Endpoints, metadata: {name: db}, subsets: [{ports: [{name: stats, port: 9091}, {name: sql, port: 9090}]}]}
                """).ok();

        assertThat(cluster.lastBody().at("/externalServices/0/port").asInt()).isEqualTo(9090);
    }

    @Test
    void manyObjectsAreAllRehearsedBeforeAnyIsWritten() {
        apply(IntStream.range(0, 251)
                        .mapToObj(i -> secret("s" + i, "stringData: {k: v}"))
                        .collect(Collectors.joining()))
                .ok();
        assertThat(cluster.writes())
                .containsExactly(
                        "POST /api/apply?dryRun=true",
                        "POST /api/apply?dryRun=true",
                        "POST /api/apply?dryRun=false",
                        "POST /api/apply?dryRun=false");
    }

    @Test
    void deletingTakesUsersBeforeTheirSecretsAndRefusesToBreakWhatStays() {
        UUID id = UUID.randomUUID();
        cluster.reply("GET /api/namespaces/name/default", "{'namespace':{'name':'default'}}");
        cluster.reply("GET /api/secrets", "{'secrets':[{'name':'db'}]}");
        cluster.reply("GET /api/config-maps", "{'configMaps':[]}");
        cluster.reply("GET /api/external-services", "{'externalServices':[]}");
        cluster.reply(
                "GET /api/services", "{'services':[{'id':'" + id + "','name':'app','secrets':[],'volumeMounts':[]}]}");
        cluster.reply(
                "GET /api/pods",
                "{'pods':[{'id':'" + id
                        + "','status':'running','serviceName':'app','secrets':['db'],'volumeMounts':[]}]}");
        cluster.reply("DELETE /api/services/" + id, "{}");
        cluster.reply("DELETE /api/secrets/name/db", "{}");
        String db = secret("db", "stringData: {k: v}");
        assertThat(cluster.run("delete -f - --force", db).fails(4))
                .contains("service/app is not in the files and needs secret/db");

        String all = db + secret("gone", "stringData: {k: v}")
                + "---\n{kind: Deployment, metadata: {name: app}, spec: {template: {spec: {containers: [{command: [a]}]}}}}";
        assertThat(cluster.run("delete -f - --dry-run", all).ok()).contains("secret/db deleted (dry run)");
        assertThat(cluster.writes()).isEmpty();
        assertThat(cluster.run("delete -f - --force", all).ok().lines())
                .containsExactly(
                        "secret/db deleted", "secret/gone skipped: it does not exist", "deployment/app deleted");
        assertThat(cluster.writes())
                .containsExactly(
                        "DELETE /api/services/" + id,
                        "DELETE /api/secrets/name/db?namespace=default&ignoreInUse=false");
    }

    @ParameterizedTest
    @CsvSource({
        "shop, data, shop--data",
        "a, b--c, a--b--c",
        "a--b, c, a--b--c-b78899b86a55",
        "shop, data.v1, shop--data-v1-c9e92da90a2b"
    })
    void noTwoClaimsHaveOneVolumeAndTheNamesNeverChange(String namespace, String claim, String volume) {
        assertThat(ClaimManifest.volumeName(namespace, claim)).isEqualTo(volume);
        assertThat(ClaimManifest.volumeName("n".repeat(63), claim)).hasSize(63);
    }
}
