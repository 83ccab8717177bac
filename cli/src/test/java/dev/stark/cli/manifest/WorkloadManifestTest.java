package dev.stark.cli.manifest;

import static dev.stark.cli.FakeCluster.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.cli.FakeCluster;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The request that a workload's manifest becomes, and the warnings that go with it. */
class WorkloadManifestTest {
    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private String warnings = "";

    @BeforeEach
    void answerThatNothingChanged() {
        String item = "{'kind':'%s','namespace':'default','name':'it','result':'unchanged','warnings':[]}";
        cluster.reply(
                "POST /api/apply",
                "{'applied':[%s,%s,%s]}"
                        .formatted(item.formatted("pod"), item.formatted("service"), item.formatted("external")));
    }

    private JsonNode sent(String kind, String spec) {
        FakeCluster.Result result = cluster.run(
                "apply -f - --strict",
                "kind: " + kind + "\nmetadata: {name: it, labels: {app: web}}\nspec:\n" + spec.indent(2));
        result.ok();
        warnings = result.err();
        return cluster.lastBody().elements().next().get(0);
    }

    private static void assertHas(JsonNode request, String fields) {
        json(fields)
                .properties()
                .forEach(field -> assertThat(request.get(field.getKey()))
                        .as(field.getKey())
                        .isEqualTo(field.getValue()));
    }

    @Test
    void anImageKeepsItsSettingsAndAContainersUserWinsOverThePods() {
        JsonNode pod = sent("Pod", """
                securityContext: {runAsUser: 1000, runAsGroup: 3000, runAsNonRoot: true, fsGroup: 2000}
                containers:
                  - name: web
                    image: nginx:1.27
                    imagePullPolicy: IfNotPresent
                    args: [-g, $(MODE)]
                    workingDir: /srv
                    env: [{name: MODE, value: quiet}]
                    ports: [{name: dns, containerPort: 53, protocol: UDP, hostPort: 5353}]
                    securityContext: {runAsUser: 101, readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, seccompProfile: {type: RuntimeDefault}}
                """);

        assertHas(pod, """
                {'containerName':'web','image':'nginx:1.27','imagePullPolicy':'if-not-present','command':[],'args':['-g','quiet'],
                 'workingDir':'/srv','runAsUser':101,'runAsGroup':3000,'runAsNonRoot':true,'readOnlyRootFilesystem':true,
                 'fsGroup':2000,'runtime':'auto','ports':[{'containerPort':53,'protocol':'udp','name':'dns','hostPort':5353}]}""");
        assertThat(warnings).isEmpty();
    }

    @Test
    void eachContainerGetsOnlyItsOwnMountsAndSecrets() {
        JsonNode pod = sent("Pod", """
                initContainers:
                  - {name: fetch, image: a, volumeMounts: [{name: site, mountPath: /out}]}
                  - {name: proxy, image: d, restartPolicy: Always}
                containers:
                  - name: web
                    image: b
                    volumeMounts:
                      - {name: site, mountPath: /www, subPath: html, readOnly: true}
                      - {name: zones, mountPath: /zones, readOnly: true}
                  - name: log
                    image: c
                    volumeMounts: [{name: keys, mountPath: /etc/key, subPath: pem/key}]
                volumes:
                  - {name: site, emptyDir: {}}
                  - {name: zones, hostPath: {path: /usr/share/zoneinfo}}
                  - {name: keys, secret: {secretName: keys, items: [{key: a, path: pem/key}, {key: b, path: pem/other}]}}
                """);

        assertHas(pod, """
                {'volumeMounts':[{'emptyDir':'site','mountPath':'/www','subPath':'html','readOnly':true},
                                 {'hostPath':'/usr/share/zoneinfo','mountPath':'/zones','readOnly':true}]}""");
        assertThat(pod.has("secretMounts")).isFalse();
        assertThat(pod.get("containers").findValuesAsText("containerName")).containsExactly("log", "proxy");
        assertHas(
                pod.at("/containers/0"),
                "{'secretMounts':[{'secret':'keys','mountPath':'/etc/key','subPath':'key','items':[{'key':'a','path':'key','mode':null}]}]}");
        assertThat(pod.get("initContainers")).hasSize(1);
        assertHas(pod.at("/initContainers/0"), "{'volumeMounts':[{'emptyDir':'site','mountPath':'/out'}]}");
    }

    @Test
    void fieldsAndResourcesThatTheManifestHoldsBecomePlainVariables() {
        JsonNode pod = sent("Pod", """
                containers:
                  - image: a
                    resources: {limits: {cpu: 1500m, memory: 1Gi}, requests: {cpu: 250m}}
                    env:
                      - {name: NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
                      - {name: APP, valueFrom: {fieldRef: {fieldPath: "metadata.labels['app']"}}}
                      - {name: IP, valueFrom: {fieldRef: {apiVersion: v1, fieldPath: status.podIP}}}
                      - {name: CORES, valueFrom: {resourceFieldRef: {resource: limits.cpu, divisor: "0"}}}
                      - {name: MILLI, valueFrom: {resourceFieldRef: {resource: requests.cpu, divisor: 1m}}}
                      - {name: MB, valueFrom: {resourceFieldRef: {resource: requests.memory, divisor: 1Mi}}}
                      - {name: DISK, valueFrom: {resourceFieldRef: {resource: limits.ephemeral-storage}}}
                """);

        assertHas(
                pod,
                "{'env':{'NAME':'it','APP':'web','CORES':'2','MILLI':'250','MB':'1024'},'fieldEnv':{'IP':'status.podIP'}}");
        assertThat(warnings).contains("DISK is not set");
    }

    @Test
    void whatIsNotGrantedOrNotUnderstoodIsNamedEvenWhenNothingChanged() {
        JsonNode service = sent("Deployment", """
                paused: true
                minReadySeconds: 10
                revisionHistoryLimit: 10
                template:
                  spec:
                    hostNetwork: true
                    hostPID: true
                    hostIPC: true
                    dnsPolicy: ClusterFirst
                    affinity: {podAntiAffinity: {a: b}}
                    containers:
                      - image: a
                        securityContext: {privileged: true, capabilities: {add: [NET_ADMIN]}}
                        volumeDevices: [{name: disk}]
                        resources: {limits: {nvidia.com/gpu: 1}}
                        lifecycle: {preStop: {exec: {command: [a]}}}
                        livenessProbe: {grpc: {port: 90}}
                        readinessProbe: {httpGet: {port: 80, host: other}, successThreshold: 2}
                        hunter2 CANARY: x
                """);

        assertHas(service, "{'livenessProbe':{'tcpSocket':{'port':90}}}");
        assertThat(warnings)
                .contains(
                        "never granted: privileged, the capability NET_ADMIN, volumeDevices, hostNetwork, hostPID, hostIPC")
                .contains(
                        "paused", "minReadySeconds", "affinity", "resources.limits.nvidia.com/gpu", "lifecycle.preStop")
                .contains("readinessProbe.httpGet.host", "readinessProbe.successThreshold", "only checks that port 90")
                .doesNotContain("revisionHistoryLimit", "dnsPolicy", "CANARY");
    }

    @Test
    void noReplicasIsAStoppedServiceAndADaemonSetIsOnePodOnEachNode() {
        String template = "template: {spec: {containers: [{image: a}]}}\n";

        assertHas(
                sent("Deployment", template + "replicas: 0\nstrategy: {type: Recreate}"),
                "{'replicas':null,'stopped':true,'strategy':'recreate'}");
        assertHas(sent("StatefulSet", template), "{'replicas':1,'strategy':'recreate'}");
        JsonNode daemons = sent("DaemonSet", template);
        assertHas(daemons, "{'replicas':0}");
        assertThat(daemons.has("stopped")).isFalse();
    }

    @Test
    void aServiceWithASelectorSaysHowFarItReaches() {
        JsonNode service = sent("Service", """
                type: LoadBalancer
                selector: {app: web}
                ports: [{port: 80, targetPort: http}, {port: 53, protocol: UDP}]
                """);

        assertHas(service, """
                {'selector':{'app':'web'},'ports':[{'port':80,'protocol':'tcp','targetPort':'http'},{'port':53,'protocol':'udp','targetPort':'53'}]}""");
        assertThat(warnings).contains("on the same node", "as a LoadBalancer it opens no port");
    }
}
