package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.stark.client.ContainerImage;
import dev.stark.client.PodStream;
import dev.stark.client.PodsClient;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.client.Workload;
import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.TokenView;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.ImageNode;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.TestImages;
import dev.stark.server.harness.Tmux;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Input, terminals, copies and forwarded ports, on each kind of node. */
@Timeout(180)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class StreamsIT {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    enum Kind {
        SANDBOX,
        NO_SANDBOX,
        IMAGE
    }

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();
    private final PodsClient pods = dev.client().pods();
    private final Map<Kind, UUID> running = new EnumMap<>(Kind.class);
    private final Map<Kind, Integer> ports = new EnumMap<>(Kind.class);
    private Daemon plainAgent;
    private ImageNode imageNode;

    @AfterAll
    void removeTheNodes() throws IOException {
        running.values().forEach(pod -> pods.stop(pod, true));
        if (plainAgent != null) {
            user.cli("node delete --force streams-plain").ok();
            plainAgent.awaitExit();
        }
        if (imageNode != null) {
            imageNode.close();
        }
    }

    /** The options of 'pod create' for this kind. Its node is started when it is first needed. */
    private String on(Kind kind) throws IOException {
        Tools.require("busybox");
        if (kind == Kind.SANDBOX) {
            Tools.require("bwrap");
            return "--node local";
        }
        if (kind == Kind.NO_SANDBOX) {
            plainAgent =
                    plainAgent == null ? user.startAgent(dev.api().url(), "streams-plain", "--no-sandbox") : plainAgent;
            return "--node streams-plain";
        }
        imageNode = imageNode == null ? new ImageNode() : imageNode;
        return "--image " + TestImages.open().busybox();
    }

    /** A pod that serves its directory "site" on loopback. */
    private UUID pod(Kind kind) throws IOException {
        if (!running.containsKey(kind)) {
            ports.put(kind, Tools.freePort());
            UUID id = UUID.fromString(user.cli(
                            "pod create -o json " + on(kind) + " -- sh -c",
                            "mkdir site; echo served >site/index.html; exec busybox httpd -f -h site -p 127.0.0.1:"
                                    + ports.get(kind))
                    .json()
                    .get("id")
                    .asText());
            running.put(kind, id);
            eventually().until(() -> pods.get(id).status().equals("running"));
            assertThat(pods.get(id).isolation().equals("none")).isEqualTo(kind == Kind.NO_SANDBOX);
        }
        return running.get(kind);
    }

    private Result sh(Kind kind, String script) throws IOException {
        return user.cli("pod exec " + pod(kind) + " -- sh -c", script);
    }

    @ParameterizedTest
    @EnumSource
    void inputArrivesWholeAndItsEndIsSeen(Kind kind) throws IOException {
        Result result = user.cliWithInput(
                new byte[3_000_000], "pod exec -i " + pod(kind) + " -- sh -c", "wc -c; echo \"[$0]\" >&2; exit 7", "");
        assertThat(result).isEqualTo(new Result(7, "3000000\n", "[]\n"));
        Result unread =
                user.cliWithInput(new byte[3_000_000], "pod exec -i " + pod(kind) + " -- sh -c", "echo unread; exit 5");
        assertThat(unread.code()).as(unread.err()).isEqualTo(5);
        if (kind != Kind.IMAGE) {
            // Podman can lose it.
            assertThat(unread.out()).isEqualTo("unread\n");
        }

        try (PodStream cat = pods.execWithInput(
                pod(kind),
                null,
                List.of("sh", "-c", "echo $$ >cat.pid; cat; exec sleep 600"),
                null,
                OutputStream.nullOutputStream())) {
            // Podman would take Ctrl-P and Ctrl-Q for the order to detach.
            for (int key : new int[] {0x10, 0x11}) {
                cat.input().write(key);
                assertThat(cat.output().read()).isEqualTo(key);
            }
        }
        eventually().until(() -> sh(kind, "test -e /proc/$(cat cat.pid)").code() == 1);
    }

    @ParameterizedTest
    @EnumSource
    void aTerminalHasItsSizeAndCtrlCAndIsRestored(Kind kind) throws IOException {
        String marker = Tools.sleepMarker();
        try (Tmux tmux = new Tmux(user)) {
            tmux.enter("mode=$(stty -g); stark pod exec -it " + pod(kind)
                            + " -- sh -c 'stty size; PS1=in$((1))side: exec sh'")
                    .await("30 100")
                    .await("in1side:");
            tmux.resize(120, 40)
                    .enter("until [ \"$(stty size </dev/tty)\" = '40 120' ]; do sleep 0.05; done; echo $TERM-resized")
                    .await("xterm-resized");
            tmux.enter("sh -c 'echo sleeps-$((1+1)); exec sleep " + marker + "'")
                    .await("sleeps-2")
                    .press("C-c")
                    .await("^C");
            tmux.enter("echo code-$?; exit 9").await("code-130");
            eventually().until(() -> tmux.screen().strip().endsWith("outside>"));
            tmux.enter("echo exit-$?; [ $mode = $(stty -g) ] && echo same-$((1+1))")
                    .await("exit-9")
                    .await("same-2");
        }
    }

    @Test
    void theTerminalIsRestoredAndTheCommandEndsWhenTheCliIsKilled() throws IOException {
        String marker = Tools.sleepMarker();
        try (Tmux tmux = new Tmux(user)) {
            tmux.enter("mode=$(stty -g); sh -c 'echo $$ >cli.pid; exec stark pod exec -it " + pod(Kind.SANDBOX)
                            + " -- sh -c \"echo up-\\$((1+1)); sleep " + marker
                            + "\"'; until [ $mode = $(stty -g) ]; do sleep 0.05; done; echo same-$((1+1))")
                    .await("up-2");
            eventually().until(() -> Tools.sleepers(marker).size() == 1);
            ProcessHandle.of(Long.parseLong(
                            Files.readString(user.home.resolve("cli.pid")).strip()))
                    .orElseThrow()
                    .destroyForcibly();
            tmux.await("same-2");
            eventually().until(() -> Tools.sleepers(marker).isEmpty());
        }
    }

    @ParameterizedTest
    @EnumSource
    void aThrowAwayPodLosesNoOutputAndTakesInput(Kind kind) throws IOException {
        assertThat(user.cliWithInput(
                        "typed\n".getBytes(UTF_8),
                        "pod create --rm -i " + on(kind) + " -- sh -c",
                        "echo first; cat; exit 3"))
                .returns(3, Result::code)
                .returns("first\ntyped\n", Result::out);
        try (Tmux tmux = new Tmux(user)) {
            tmux.enter("stark pod create --rm -it --restart Never " + on(kind)
                            + " -- sh -c 'stty size; PS1=in$((1))side: exec sh'; echo exit-$?")
                    .await("30 100")
                    .await("in1side:");
            tmux.enter("sh -c 'echo sleeps-$((1+1)); exec sleep 600'")
                    .await("sleeps-2")
                    .press("C-c")
                    .await("^C");
            tmux.enter("exit").await("exit-130");
        }
        assertThat(pods.list(namespace)).allMatch(pod -> running.containsValue(pod.id()));
    }

    @Test
    void aCallerWhoComesAfterTheEndGetsTheOutputAndASecondGetsNone() throws IOException {
        UUID id = pods.create(
                        namespace,
                        Workload.ofCommand(List.of("echo", "early"))
                                .onNode("local")
                                .restartPolicy("never")
                                .interactive(new TerminalSize(80, 24)))
                .id();
        eventually().until(() -> pods.get(id).stoppedAt() != null);
        try (PodStream late = pods.attach(id, OutputStream.nullOutputStream())) {
            assertThat(late.output()).hasBinaryContent("early\r\n".getBytes(UTF_8));
            assertThat(late.awaitExit()).isZero();
        }
        assertThatThrownBy(() -> pods.attach(id, OutputStream.nullOutputStream()))
                .hasMessageContaining("only one can");
        assertThat(user.cli("pod logs " + id).ok()).isEqualTo("early\n");
        pods.remove(id);
    }

    @ParameterizedTest
    @EnumSource
    void filesAndDirectoriesAreCopiedBothWays(Kind kind, @TempDir Path here) throws IOException {
        byte[] data = new byte[2_000_000];
        new Random(1).nextBytes(data);
        Files.write(Files.createDirectories(here.resolve("tree/deep")).resolve("-blob"), data);
        String pod = pod(kind) + ":";

        user.cli("pod cp " + here.resolve("tree") + " " + pod + "renamed").ok();
        user.cli("pod cp " + here.resolve("tree/deep/-blob") + " " + pod + "renamed")
                .ok();
        sh(kind, "cd renamed; ln -s deep/-blob near; ln -s /etc/passwd far").ok();
        Result back = user.cli("pod cp " + pod + "renamed " + here);
        user.cli("pod cp " + pod + "renamed/near " + here.resolve("followed")).ok();

        back.ok();
        assertThat(back.err()).contains("far was left out");
        assertThat(here.resolve("renamed").toFile().list()).containsExactlyInAnyOrder("deep", "-blob", "near");
        for (String copy : List.of("renamed/deep/-blob", "renamed/-blob", "renamed/near", "followed")) {
            assertThat(here.resolve(copy)).hasBinaryContent(data);
        }
        assertThat(user.cli("pod cp " + pod + "absent " + here).fails(1)).contains("absent", "No such file");
        assertThat(user.cli("pod cp " + here.resolve("followed") + " " + pod + "absent/x")
                        .fails(3))
                .contains("no directory absent/");
        assertThat(here.toFile().list()).containsExactlyInAnyOrder("tree", "renamed", "followed");
    }

    @Test
    void eachContainerHasItsOwnLogsAndCommandsAndACopySaysWhenItLacksTar(@TempDir Path here) throws IOException {
        on(Kind.IMAGE);
        String image = TestImages.open().busybox();
        UUID id = pods.create(
                        namespace,
                        Workload.ofImage(new ContainerImage(image).args(List.of("sh", "-c", "echo one; sleep 600")))
                                .containerName("app")
                                .container(Workload.ofImage(new ContainerImage(image)
                                                .args(List.of(
                                                        "sh",
                                                        "-c",
                                                        "rm /bin/tar; echo two; exec nc -ll -p 80 -e wc -c")))
                                        .containerName("side")
                                        .variable("WHO", "side")))
                .id();
        try {
            user.awaitLogs("pod logs -c side " + id, "two");
            user.awaitLogs("pod logs " + id, "one");
            eventually().until(() -> pods.get(id).status().equals("running"));
            assertThat(user.cli("pod exec -c side " + id + " -- sh -c", "echo $WHO")
                            .ok())
                    .isEqualTo("side\n");
            assertThat(user.cli("pod exec -i -c other " + id + " -- true").fails(2))
                    .contains("app, side");
            user.cli("pod cp " + id + ":/etc/passwd " + here).ok();
            assertThat(user.cli("pod cp -c side " + id + ":/etc/passwd " + here).fails(1))
                    .contains("needs tar");

            // The answer comes only once the pod has seen the end of the input.
            try (PodStream connection = pods.connect(id, 80)) {
                connection.input().write(new byte[100_000]);
                connection.input().close();
                assertThat(connection.output()).hasContent("100000\n");
            }
        } finally {
            pods.stop(id, true);
            eventually().until(() -> pods.get(id).stoppedAt() != null);
            pods.remove(id);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aForwardedPortTakesSeveralConnectionsAndReachesOnlyThePod(Kind kind) throws IOException {
        UUID pod = pod(kind);
        int local = Tools.freePort();
        eventually()
                .until(() -> sh(kind, "busybox wget -qO- 127.0.0.1:" + ports.get(kind))
                        .out()
                        .equals("served\n"));
        try (Daemon forward = user.start("pod port-forward " + pod + " " + local + ":" + ports.get(kind));
                ServerSocket neighbour = new ServerSocket(0, 1, LOOPBACK)) {
            forward.awaitOutput("Forwarding from 127.0.0.1:" + local);
            List<Socket> sockets = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                sockets.add(0, new Socket(LOOPBACK, local));
            }
            for (Socket socket : sockets) {
                try (socket) {
                    socket.getOutputStream().write("GET / HTTP/1.0\r\n\r\n".getBytes(UTF_8));
                    socket.shutdownOutput();
                    assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                            .endsWith("served\n");
                }
            }
            assertThatThrownBy(() -> pods.connect(pod, neighbour.getLocalPort()))
                    .hasMessageContaining("does not listen on port");
        }
        assertThat(user.cli("audit log --resource pod/" + pod).ok())
                .contains("pod.port-forward", "port " + ports.get(kind));
    }

    @Test
    void anIdleCommandEndsWithItsCallersToken() throws IOException {
        String marker = Tools.sleepMarker();
        TokenView token = dev.client().tokens().create("brief", "writer", List.of(namespace), null);
        PodsClient theirs = StarkClient.connect(ServerAddress.of(dev.api().url()), token.token())
                .pods();
        try (PodStream idle = theirs.execWithInput(
                pod(Kind.SANDBOX), null, List.of("sleep", marker), null, OutputStream.nullOutputStream())) {
            eventually().until(() -> Tools.sleepers(marker).size() == 1);
            assertThat(user.cli("audit log --resource pod/" + pod(Kind.SANDBOX)).ok())
                    .contains(marker + "\"] with input");
            dev.client().tokens().revoke(token.id());
            eventually().until(() -> Tools.sleepers(marker).isEmpty());
            assertThat(catchThrowableOfType(StarkException.class, idle::awaitExit)
                            .status())
                    .isEqualTo(401);
        }
    }
}
