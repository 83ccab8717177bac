package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.Api;
import dev.stark.server.harness.ImageNode;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.TestImages;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** PostgreSQL and nginx in images, from ordinary manifests and the manual's commands, through restarts of their agent. */
@Tag("slow")
class RealImagesIT {
    private static final String MANIFEST = """
            kind: Secret
            metadata: {name: db}
            stringData: {password: CANARY-postgres}
            ---
            kind: PersistentVolumeClaim
            metadata: {name: data}
            spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
            ---
            apiVersion: apps/v1
            kind: Deployment
            metadata: {name: postgres}
            spec:
              strategy: {type: Recreate}
              selector: {matchLabels: {app: postgres}}
              template:
                metadata: {labels: {app: postgres}}
                spec:
                  volumes: [{name: data, persistentVolumeClaim: {claimName: data}}]
                  containers:
                    - name: postgres
                      image: %s
                      env: [{name: POSTGRES_PASSWORD, valueFrom: {secretKeyRef: {name: db, key: password}}}]
                      volumeMounts: [{name: data, mountPath: /var/lib/postgresql/data}]
                      readinessProbe: {tcpSocket: {port: 5432}, periodSeconds: 1}
                    - {name: sidecar, image: "%s", args: [sh, -c, "trap exit TERM; sleep 600 & wait"]}
            ---
            kind: Service
            metadata: {name: database}
            spec: {selector: {app: postgres}, ports: [{port: 5432}]}
            """;

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();

    private String query(String sql) throws IOException {
        return eventually()
                .until(
                        () -> user.cli(
                                "pod create --wait --rm --secret-env PGPASSWORD=db:password --image "
                                        + TestImages.open().postgres()
                                        + " --command -- psql -h database -U postgres -qtAc",
                                sql),
                        result -> result.code() == 0)
                .out()
                .strip();
    }

    @Test
    void aDatabaseAndAWebServerRunAsTheirImagesSayAndOutliveTheirAgent() throws IOException {
        try (ImageNode node = new ImageNode("--keep-pods")) {
            String namespace = dev.newNamespace();
            user.cliWithInput(
                            MANIFEST.formatted(
                                            TestImages.open().postgres(),
                                            TestImages.open().busybox())
                                    .getBytes(UTF_8),
                            "apply --strict -f -")
                    .ok();
            int port = Tools.freePort();
            String commands = Files.readString(User.installed().resolve("docs/how-to/run-an-image.md"))
                    .split("```sh\n", -1)[2]
                    .split("```", -1)[0];
            ProcessBuilder shell = user.inHome(new ProcessBuilder(
                    "timeout",
                    "30",
                    "sh",
                    "-ec",
                    commands.replace("nginx:1.27", TestImages.open().nginx()).replace("8080", Integer.toString(port))));
            shell.environment().merge("PATH", User.installed() + "/bin:", (path, bin) -> bin + path);
            Result typed = Tools.run(shell, new byte[0]);
            assertThat(typed.out())
                    .as(
                            "%s",
                            List.of(
                                    typed,
                                    user.cli("pod list"),
                                    user.cli("service logs web"),
                                    user.cli("service logs postgres")))
                    .containsSubsequence("hello", "goodbye");
            String started = query("create table orders as select 'tea' as item; select pg_postmaster_start_time()");

            node.agent().kill();
            Api web = new Api("http://127.0.0.1:" + port, "none");
            assertThat(web.get("/?with-no-agent").text()).isEqualTo("goodbye");
            node.start();
            assertThat(query("select pg_postmaster_start_time()")).isEqualTo(started);
            assertThat(user.cli("service logs web").ok()).contains("GET / ", "with-no-agent");
            user.cli("secret update page --from-literal index.html=again --wait")
                    .ok();
            assertThat(web.get("/").text()).isEqualTo("again");
            assertThat(dev.client().pods().list(namespace))
                    .filteredOn(pod -> pod.serviceName() != null)
                    .hasSize(2)
                    .allMatch(pod -> pod.restarts() == 0 && pod.ready());

            node.agent().signal("TERM");
            node.agent().awaitExit();
            Path runtime = Path.of(Files.readString(node.data().resolve("runtime-directory")));
            assertThat(node.machine
                            .stark("node agent stop --data-dir " + ImageNode.NAME)
                            .ok())
                    .contains("have stopped");
            assertThat(runtime).doesNotExist();
            assertThatThrownBy(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
                    .isInstanceOf(IOException.class);
            node.start();
            assertThat(query("select item from orders")).isEqualTo("tea");
            assertThat(user.cli("service logs postgres").ok())
                    .as("it had its image's stop signal")
                    .contains("database system was shut down at");
            assertThat(PrivateFiles.list(node.data().resolve("images/overlay")))
                    .as(
                            "the layers of four images and five containers: %s",
                            Tools.sh(node.data(), "cat images/containers.json; ls -l images/overlay"))
                    .filteredOn(layer -> Files.exists(layer.resolve("diff")))
                    .hasSizeLessThanOrEqualTo(4 + 5);
        }
    }
}
