package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.client.ContainerImage;
import dev.stark.client.ExternalAddress;
import dev.stark.client.Mount;
import dev.stark.client.Workload;
import dev.stark.protocol.Json;
import dev.stark.protocol.PodView;
import dev.stark.server.harness.ImageNode;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.TestImages;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One container in an image, on real Podman with a real registry. */
@Tag("slow")
class ImagesIT {
    private static ImageNode node;
    private static String busybox;

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private String namespace;

    @BeforeAll
    static void startNode() throws IOException {
        node = new ImageNode();
        busybox = TestImages.open().busybox();
    }

    @AfterAll
    static void stopNode() throws IOException {
        if (node != null) {
            node.close();
        }
    }

    @BeforeEach
    void newNamespace() {
        namespace = dev.newNamespace();
    }

    private PodView pod(String options, String... arguments) {
        String json =
                user.cli("pod create -o json --no-wait " + options, arguments).ok();
        return Json.parse(json.getBytes(UTF_8), PodView.class).orElseThrow();
    }

    private PodView await(PodView pod, Predicate<PodView> wanted) {
        return eventually()
                .until(
                        () -> Json.parse(
                                        user.cli("pod status -o json " + pod.id())
                                                .ok()
                                                .getBytes(UTF_8),
                                        PodView.class)
                                .orElseThrow(),
                        wanted);
    }

    private PodView awaitMessage(PodView pod, String text) {
        return await(pod, now -> String.valueOf(now.statusMessage()).contains(text));
    }

    private List<String> outputOf(PodView pod) {
        await(pod, now -> now.stoppedAt() != null);
        return user.cli("pod logs " + pod.id()).ok().lines().toList();
    }

    @Test
    void theImageGivesTheEntryPointArgumentsUserAndDirectoryUnlessThePodDoes() throws IOException {
        String image = TestImages.open()
                .push(
                        "echo:1",
                        "",
                        Map.of(
                                "Entrypoint",
                                List.of("sh", "-c", "echo $(id -u):$(id -g) $PWD $FROM \"$@\"; exit 3", "sh"),
                                "Cmd",
                                List.of("own"),
                                "User",
                                "app",
                                "WorkingDir",
                                "/etc",
                                "Env",
                                List.of("FROM=image")));
        PodView plain = pod("--image " + image);
        PodView changed = pod("--image " + image + " --user 7:8 --workdir /new -e FROM=pod -- given");
        PodView replaced = pod("--image " + image + " --command -- echo", "only");
        PodView missing = pod("--image " + image + " --command -- no-such-program");

        assertThat(outputOf(plain)).containsExactly("1234:4321 /etc image own");
        assertThat(outputOf(changed)).containsExactly("7:8 /new pod given");
        assertThat(outputOf(replaced)).containsExactly("only");
        assertThat(await(plain, now -> true))
                .extracting(PodView::status, PodView::exitCode, PodView::isolation)
                .containsExactly("failed", 3, "podman");
        assertThat(await(missing, now -> now.stoppedAt() != null).statusMessage())
                .startsWith("cannot start: exec: \"no-such-program\"");
    }

    @Test
    void secretsArriveRotateAndReachNoDiskOrCommandLine() throws IOException {
        String value = "CANARY-" + UUID.randomUUID();
        user.cliWithInput((value + "\nsecond line").getBytes(UTF_8), "secret create db --from-stdin password")
                .ok();
        user.cli(
                        "service create app --image " + busybox
                                + " --user 1234 --secret-env PASSWORD=db:password --secret-mount db:/run/db --grace 0 --",
                        "sh",
                        "-c",
                        "echo ${#PASSWORD} $(wc -c </run/db/password) $(stat -Lc %u /run/db/password); exec sleep 600")
                .ok();
        user.cli(
                        "service create files --image " + busybox
                                + " --secret-mount db:/run/db --on-change signal:HUP --grace 0 --",
                        "sh",
                        "-c",
                        "trap 'wc -c </run/db/password' HUP; echo up; while :; do sleep 600 & wait; done")
                .ok();
        user.awaitLogs("service logs app", "55 55 1234");
        user.awaitLogs("service logs files", "up");

        // "/run" is on the disk of some machines, and Podman has files there.
        assertThat(Tools.run(
                                new ProcessBuilder(
                                        "grep",
                                        "-rlsF",
                                        "-f-",
                                        "-Dskip",
                                        node.machine.home.toString(),
                                        "/run",
                                        "/var/lib/containers"),
                                value.getBytes(UTF_8))
                        .out())
                .isEmpty();
        assertThat(ProcessHandle.allProcesses()
                        .map(process -> process.info().commandLine().orElse("")))
                .noneMatch(line -> line.contains(value));
        Path runtime = Path.of(Files.readString(node.data().resolve("runtime-directory")));
        assertThat(Tools.contents(runtime).values())
                .as("the search can find it")
                .anyMatch(content -> content.contains(value));

        user.cli("secret update db --generate password:20 --wait").ok();
        user.awaitLogs("service logs app", "20 20 1234");
        user.awaitLogs("service logs files", "up", "20");
    }

    @Test
    void anImagePulledWithAPasswordIsNotForANamespaceWithout() throws IOException {
        TestImages registry = TestImages.guarded();
        String image = registry.busybox();
        String login = " --type docker-registry --from-literal server=" + registry.address()
                + " --from-literal username=puller --from-literal password=";
        user.cli("secret create login" + login + "wrong-password").ok();
        PodView pod =
                pod("--image " + image + " --pull-secret login -- sh -c", "echo $DOCKER_CONFIG $(ls /.stark 2>&1)");
        assertThat(awaitMessage(pod, "trying again").statusMessage())
                .contains("cannot pull " + image, "authentication")
                .doesNotContain("wrong-password");

        user.cli("secret update login --from-literal password=" + TestImages.PASSWORD)
                .ok();
        assertThat(outputOf(pod)).containsExactly("ls: /.stark: No such file or directory");
        assertThat(outputOf(pod("--image " + image + " --pull-secret login --pull never -- echo cached")))
                .containsExactly("cached");
        assertThat(Tools.contents(node.data()).values()).noneMatch(content -> content.contains(TestImages.PASSWORD));

        dev.newNamespace();
        awaitMessage(pod("--image " + image), "authentication");
        awaitMessage(pod("--pull never --image " + image), "its pull policy is never");
    }

    @Test
    void probesLimitsTheStopSignalExecAndTopWork() throws IOException {
        String image = TestImages.open().push("quits:1", "", Map.of("StopSignal", "SIGQUIT"));
        PodView pod = pod(
                "--image " + image
                        + " --cpu-limit 500 --memory-limit 32 --readiness period=1,http:80/ --startup period=1,failures=30,tcp:80",
                "--liveness",
                "period=1,timeout=20,failures=1,exec:test ! -e /tmp/ill",
                "--",
                "sh",
                "-c",
                "trap 'echo quit; exit' QUIT; echo ok >/tmp/index.html; httpd -h /tmp; sleep 600 & wait");
        assertThat(await(pod, PodView::ready).limitsNotEnforced()).isEmpty();
        assertThat(user.cli(
                        "pod exec " + pod.id() + " -- sh -c",
                        "cd /sys/fs/cgroup; cat cpu.max cpu/cpu.cfs_quota_us 2>/dev/null; exit 7"))
                .satisfies(
                        result -> assertThat(result.out()).startsWith("50000"),
                        result -> assertThat(result.code()).isEqualTo(7));
        assertThat(user.cli("pod top").ok()).contains(pod.id().toString().substring(0, 8));

        user.cli("pod exec " + pod.id() + " -- touch /tmp/ill");
        assertThat(await(pod, now -> now.restarts() == 1 && now.ready()).lastExit())
                .contains("liveness");
        user.cli("pod stop " + pod.id()).ok();
        assertThat(outputOf(pod)).containsExactly("quit");

        PodView hungry = pod("--image " + busybox + " --memory-limit 16 --restart never -- tail /dev/zero");
        assertThat(await(hungry, now -> now.stoppedAt() != null).lastExit()).isEqualTo("OOMKilled");
    }

    @Test
    void rootInAContainerIsNobodyOnTheNodeAndLinksLeadNoMountElsewhere() throws IOException {
        user.cli("volume create " + namespace + " --node images --namespace " + namespace)
                .ok();
        PodView root = pod("--image " + busybox + " --node images --volume " + namespace + ":/data -- sh -c", """
                cp /bin/busybox /data/suid && chmod u+s /data/suid && ln -s / /data/up
                grep ' /data ' /proc/mounts | grep -o nosuid
                mknod /tmp/disk b 8 0 2>/dev/null || ip link set eth0 down 2>/dev/null || mount -t tmpfs x /tmp 2>/dev/null || echo refused
                """);
        assertThat(outputOf(root)).containsExactly("nosuid", "refused");
        Path volume = node.data().resolve("volumes").resolve(namespace);
        assertThat((Integer) Files.getAttribute(volume.resolve("suid"), "unix:uid"))
                .isGreaterThan(65_535);
        assertThat(Files.getPosixFilePermissions(volume.getParent()))
                .allMatch(bit -> bit.name().startsWith("OWNER"));

        Path exposed = node.machine.home.resolve("exposed");
        Tools.sh(exposed, "mkdir -m 777 shown; echo seen >shown/file; chmod 666 shown/file; ln -s /etc out");
        assertThat(outputOf(mounting(Mount.ofHostPath(exposed + "/shown", "/m"), "cat /m/file; touch /m/new 2>&1")))
                .containsExactly("seen", "touch: /m/new: Read-only file system");
        assertThat(outputOf(mounting(Mount.ofVolume(namespace, "/m").subPath("a/b"), "echo in >/m/file")))
                .isEmpty();
        assertThat(volume.resolve("a/b/file")).hasContent("in");
        awaitMessage(mounting(Mount.ofVolume(namespace, "/m").subPath("up/etc"), "ls /m"), "symbolic link");
        for (String path : List.of("/etc", exposed + "/out", node.data().toString())) {
            awaitMessage(mounting(Mount.ofHostPath(path, "/m"), "ls /m"), "--expose");
        }
    }

    private PodView mounting(Mount mount, String script) {
        return dev.client()
                .pods()
                .create(
                        namespace,
                        Workload.ofImage(new ContainerImage(busybox).args(List.of("sh", "-c", script)))
                                .onNode(ImageNode.NAME)
                                .mount(mount));
    }

    @Test
    void initContainersRunFirstAndContainersShareAPodButNotTheirSecrets() {
        user.cli("secret create one --from-literal ONE=1").ok();
        user.cli("secret create two --from-literal TWO=2").ok();
        String report =
                "echo $(hostname) $(hostname -i) $(readlink /proc/self/ns/ipc) $(cat /shared/order) ${ONE:--}${TWO:--} >>/shared/seen;";
        PodView pod = dev.client()
                .pods()
                .create(
                        namespace,
                        container("web", report + "httpd -h /shared; exec sleep 600")
                                .secretVariable("ONE", "one", "ONE")
                                .terminationGracePeriodSeconds(0)
                                .restartPolicy("always")
                                .container(container("side", report + "exec sleep 600")
                                        .secretVariable("TWO", "two", "TWO"))
                                .initContainer(container(
                                        "first", "[ -e /shared/order ] || { echo a >/shared/order; exit 1; }"))
                                .initContainer(container("second", "echo b >>/shared/order")));
        PodView ready = await(pod, PodView::ready);
        Callable<List<String>> seen = () -> user.cli("pod exec " + pod.id() + " -- wget -qO- localhost/seen")
                .out()
                .lines()
                .toList();
        List<String> lines = eventually().until(seen, found -> found.size() == 2);

        assertThat(lines).allMatch(line -> line.matches("pod-\\w{8} " + ready.address() + " ipc:\\S+ a b (1-|-2)"));
        assertThat(lines.stream().map(line -> line.split(" ", -1)[2]).distinct())
                .hasSize(1);
        user.cli("secret update two --from-literal TWO=3 --wait").ok();
        assertThat(eventually().until(seen, found -> found.size() == 3).get(2)).endsWith("-3");
        assertThat(await(pod, PodView::ready).containers().stream()
                        .map(each -> each.name() + " " + each.status() + " " + each.restarts()))
                .containsExactly("first stopped 1", "second stopped 0", "web running 0", "side running 1");
    }

    private static Workload container(String name, String script) {
        return Workload.ofImage(new ContainerImage(busybox).args(List.of("sh", "-c", script)))
                .containerName(name)
                .mount(Mount.ofEmptyDir("shared", "/shared"));
    }

    @Test
    void namesLeadToReadyPodsOfTheNamespaceAndAPublishedPortIsTakenOnce() throws IOException {
        String serve = "hostname >/tmp/index.html; exec httpd -f -p 8080 -h /tmp";
        user.cli(
                        "service create web -r 2 -l app=web --grace 0 --readiness period=1,failures=1,http:8080/ --image "
                                + busybox + " -- sh -c",
                        serve)
                .ok();
        dev.client()
                .externalServices()
                .create(
                        namespace,
                        "front",
                        ExternalAddress.ofPods(Map.of("app", "web")).mapPort(80, "tcp", "8080"));
        user.cli("external create stark --host localhost").ok();
        PodView client = await(pod("--grace 0 --image " + busybox + " -- sleep 600"), PodView::ready);
        Function<String, List<String>> answers = url -> user.cli(
                        "pod exec " + client.id() + " -- sh -c", "for i in 1 2 3 4; do wget -qO- " + url + "; done")
                .out()
                .lines()
                .distinct()
                .toList();

        eventually().until(() -> answers.apply("front"), names -> names.size() == 2);
        List<String> names = answers.apply("web." + namespace + ".svc.cluster.local:8080");
        assertThat(names).hasSize(2);
        user.cli("pod exec " + names.get(0).substring("web-".length()) + " -- rm /tmp/index.html")
                .ok();
        eventually()
                .until(() ->
                        user.cli("pod exec " + client.id() + " -- sh -ec", "for i in 1 2 3 4; do wget -qO- front; done")
                                        .code()
                                == 0);
        assertThat(answers.apply("front")).containsExactly(names.get(1));
        assertThat(user.cli("pod exec " + client.id() + " -- nslookup stark").ok())
                .contains("198.19.255.2");
        assertThat(answers.apply(dev.api().url().replace("127.0.0.1", "stark") + "/health"))
                .isNotEmpty();

        dev.newNamespace();
        String reach = "nslookup web >/dev/null || nc -w 2 " + client.address()
                + " 1 2>/dev/null || timeout 2 wget -qO- 198.18.0.3:8080 2>/dev/null || echo apart";
        assertThat(outputOf(pod("--image " + busybox + " -- sh -c", reach))).containsExactly("apart");
        int port = Tools.freePort();
        String options =
                "--grace 0 --readiness period=1,tcp:8080 --publish " + port + ":8080 --image " + busybox + " -- sh -c";
        PodView first = await(pod(options, serve), PodView::ready);
        Api published = new Api("http://127.0.0.1:" + port, "none");
        assertThat(published.get("/").text())
                .startsWith("pod-" + first.id().toString().substring(0, 8));
        PodView second = awaitMessage(pod(options, serve), "another pod has published port " + port);
        user.cli("pod stop " + first.id()).ok();
        await(second, PodView::ready);
        assertThat(published.get("/").text())
                .startsWith("pod-" + second.id().toString().substring(0, 8));
        awaitMessage(pod("--publish 80 --image " + busybox), "port 80 in its --port-range");

        node.agent()
                .handle()
                .children()
                .filter(child -> child.info().command().orElse("").endsWith("/slirp4netns"))
                .forEach(ProcessHandle::destroyForcibly);
        assertThat(await(second, now -> now.restarts() == 1 && now.ready()).lastExit())
                .isEqualTo("its network failed");
        assertThat(published.get("/").status()).isEqualTo(200);
    }
}
