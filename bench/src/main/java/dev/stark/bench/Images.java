package dev.stark.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.process.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** A pod with a cached image beside a bare {@code podman run}, and a rotation in an image beside one in the sandbox. */
final class Images {
    private static final int STARTS_IN_A_TURN = 3;

    private final Setting setting;
    private final Path directory;
    private final String image;
    private final int registryPort = Setting.freePort();

    private Images(Setting setting) throws IOException {
        this.setting = setting;
        this.directory = setting.newDirectory();
        this.image = "127.0.0.1:" + registryPort + "/busybox:1";
    }

    static void run(Setting setting) throws Exception {
        Setting.heading("Images");
        if (Programs.isRoot()) {
            new Images(setting).measure();
        } else {
            System.out.println("  skipped: it needs root");
        }
    }

    private void measure() throws Exception {
        pushImage();
        try (Dev dev = new Dev(setting)) {
            dev.start("--images");
            dev.call("POST /api/apply", "{'namespaces':[{'name':'image'},{'name':'sandbox'},{'name':'empty'}]}");
            try (MountedSecret inImage = new MountedSecret(
                            dev, "image", "'image':'" + image + "','terminationGracePeriodSeconds':0,");
                    MountedSecret inSandbox = new MountedSecret(dev, "sandbox")) {
                List<Figure> rotations = setting.alternate(
                        "ms",
                        List.of(
                                Map.entry(
                                        "rotation to a file in the sandbox, p50",
                                        () -> inSandbox
                                                .rotate(setting.turn(), new Figure("", ""))
                                                .median()),
                                Map.entry(
                                        "rotation to a file in an image, p50",
                                        () -> inImage.rotate(setting.turn(), new Figure("", ""))
                                                .median())));
                Figure.atMost(
                        "image / sandbox",
                        rotations.get(1).median() / rotations.get(0).median(),
                        1.1);
                List<Figure> starts = setting.alternate(
                        "ms",
                        List.of(
                                Map.entry("podman run --detach", () -> medianOf(this::bareRun)),
                                Map.entry("a pod is running", () -> medianOf(() -> startPod(dev, "image"))),
                                Map.entry(
                                        "the same, as its namespace's first on the node",
                                        () -> medianOf(() -> startPod(dev, "empty")))));
                Figure.atMost(
                        "pod / podman run",
                        starts.get(1).median() / starts.get(0).median(),
                        1.5);
            }
        }
    }

    private static double medianOf(Callable<Double> start) throws Exception {
        Figure millis = new Figure("", "");
        for (int i = 0; i < STARTS_IN_A_TURN; i++) {
            millis.add(start.call());
        }
        return millis.median();
    }

    private double startPod(Dev dev, String namespace) throws Exception {
        long start = System.nanoTime();
        String pod = "/api/pods/"
                + dev.call(
                                "POST /api/pods?namespace=" + namespace,
                                "{'image':'" + image + "','args':['sleep','600'],'terminationGracePeriodSeconds':0}")
                        .at("/pod/id")
                        .asText();
        Setting.await(
                "the pod runs",
                () -> dev.call("GET " + pod, "").at("/pod/ready").asBoolean());
        double millis = (System.nanoTime() - start) / 1e6;
        dev.call("DELETE " + pod, "");
        Setting.await(
                "the pod has stopped",
                () -> dev.call("GET " + pod, "").at("/pod/stoppedAt").isTextual());
        return millis;
    }

    /** With Podman's default network, whose bridge and firewall rules stay in a network namespace that ends with the run. */
    private double bareRun() throws Exception {
        return Double.parseDouble(shell("""
                ip link set lo up
                mount -t tmpfs run /run
                $PODMAN ps >/dev/null
                start=$(date +%s%N)
                $PODMAN run --detach --name bare --ulimit nofile=4096 --ulimit nproc=4096 "$IMAGE" sleep 600 >/dev/null
                echo $((($(date +%s%N) - start) / 1000000))
                $PODMAN rm --force --time 0 bare >/dev/null
                """, "unshare", "--net", "--mount"));
    }

    private void pushImage() throws Exception {
        Files.writeString(directory.resolve("registry.yml"), """
                version: 0.1
                storage: {filesystem: {rootdirectory: registry}}
                http: {addr: "127.0.0.1:%d"}
                """.formatted(registryPort));
        Process registry = new ProcessBuilder("docker-registry", "serve", "registry.yml")
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("registry.log").toFile())
                .start();
        setting.lifetime().<AutoCloseable>own(registry::destroy);
        Setting.await(
                "the registry listens",
                () -> Files.readString(directory.resolve("registry.log")).contains("listening on"));
        shell("""
                mount -t tmpfs run /run
                mkdir -p root/bin && cp "$(command -v busybox)" root/bin/sleep
                tar c -C root . | $PODMAN import --quiet - "$IMAGE"
                $PODMAN push --quiet --tls-verify=false "$IMAGE"
                """, "unshare", "--mount");
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private String shell(String script, String... wrapper) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(Stream.of(wrapper), Stream.of("sh", "-ec", script))
                        .toList())
                .directory(directory.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().put("IMAGE", image);
        builder.environment()
                .put(
                        "PODMAN",
                        "podman --root %s/store --runroot /run/bare --tmpdir /run/bare-tmp --runtime runc --cgroup-manager cgroupfs --network-backend netavark"
                                .formatted(directory));
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
        Setting.require(process.waitFor() == 0, "Podman ran");
        return output;
    }
}
