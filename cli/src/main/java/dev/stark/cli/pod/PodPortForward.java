package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.PodStream;
import dev.stark.client.PodsClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "port-forward",
        description = "Forward ports of 127.0.0.1 to a pod, until Ctrl-C. Each connection goes on record.",
        footer = {"  stark pod port-forward 3f2a91c0 8080", "  stark pod port-forward db 15432:5432 :9187"})
final class PodPortForward extends ClientVerb {
    /** A little under a caller's share of a node, so that further connections wait and are not refused. */
    private static final int MAX_CONNECTIONS = 20;

    private static final Pattern PORTS = Pattern.compile("(?:(\\d{0,5}):)?(\\d{1,5})");

    @Parameters(index = "0", paramLabel = "POD", description = PodVerb.NAMING)
    private String given = "";

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "[LOCAL:]PORT",
            description = "A TCP port of the pod. The local port is the same, or any free one with :PORT.")
    private List<String> ports = new ArrayList<>();

    private final Semaphore room = new Semaphore(MAX_CONNECTIONS);
    private final BlockingQueue<RuntimeException> end = new ArrayBlockingQueue<>(1);

    private record Forward(int local, int remote) {}

    @Override
    protected void run() throws IOException, InterruptedException {
        List<Forward> forwards = ports.stream().map(PodPortForward::parse).toList();
        PodView pod = PodVerb.find(stark(), given);
        if (!pod.status().equals("running")) {
            throw notRunning(pod);
        }
        PodsClient pods = stark().pods();
        List<ServerSocket> listeners = new ArrayList<>();
        try {
            for (Forward forward : forwards) {
                listeners.add(listen(forward));
            }
            for (int i = 0; i < forwards.size(); i++) {
                ServerSocket listener = listeners.get(i);
                int port = forwards.get(i).remote();
                startThread(() -> accept(listener, pods, pod.id(), port));
                terminal().print("Forwarding from 127.0.0.1:" + listener.getLocalPort() + " to port " + port);
            }
            throw end.take();
        } finally {
            for (ServerSocket listener : listeners) {
                listener.close();
            }
        }
    }

    private static Forward parse(String text) {
        Matcher parts = PORTS.matcher(text);
        if (parts.matches()) {
            int remote = Integer.parseInt(parts.group(2));
            int local = parts.group(1) == null ? remote : Integer.parseInt("0" + parts.group(1));
            if (remote >= 1 && Math.max(local, remote) <= 65_535) {
                return new Forward(local, remote);
            }
        }
        throw CliFailure.invalid("a port must be PORT, LOCAL:PORT or :PORT, with numbers from 1 to 65535");
    }

    private static ServerSocket listen(Forward forward) throws IOException {
        try {
            return new ServerSocket(forward.local(), 128, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
        } catch (BindException e) {
            throw new CliFailure(
                    ExitCode.CONFLICT,
                    "cannot listen on 127.0.0.1:%d (%s); give another local port, or :%d for any free one"
                            .formatted(forward.local(), e.getMessage(), forward.remote()));
        }
    }

    private void accept(ServerSocket listener, PodsClient pods, UUID podId, int port) {
        try {
            while (true) {
                Socket socket = listener.accept();
                room.acquireUninterruptibly();
                startThread(() -> {
                    try {
                        forward(socket, pods, podId, port);
                    } catch (StarkException e) {
                        report(e, pods, podId, port);
                    } catch (IOException e) {
                        // The local program has dropped its connection.
                    } finally {
                        room.release();
                    }
                });
            }
        } catch (IOException e) {
            end.offer(new CliFailure(ExitCode.FAILED, "cannot accept connections: " + e.getMessage()));
        }
    }

    /** Each direction ends by itself. A connection that fails is reset, so that it does not look complete. */
    private static void forward(Socket socket, PodsClient pods, UUID podId, int port) throws IOException {
        try (socket) {
            socket.setTcpNoDelay(true);
            socket.setSoLinger(true, 0);
            try (PodStream stream = pods.connect(podId, port)) {
                StreamInput.feed(stream, socket.getInputStream()::transferTo, () -> {
                    stream.output().transferTo(socket.getOutputStream());
                    socket.setSoLinger(false, 0);
                    socket.shutdownOutput();
                    return stream.awaitExit();
                });
            }
        }
    }

    /** Ends the command if no later connection can succeed. */
    private void report(StarkException failure, PodsClient pods, UUID podId, int port) {
        if (Set.of(401, 403, 404).contains(failure.status())) {
            end.offer(failure);
            return;
        }
        terminal().warn("a connection to port " + port + " failed: " + failure.getMessage());
        try {
            PodView pod = pods.get(podId);
            if (pod.stoppedAt() != null) {
                end.offer(notRunning(pod));
            }
        } catch (StarkException e) {
            // The server may be back for the next connection.
        }
    }

    private static CliFailure notRunning(PodView pod) {
        return new CliFailure(ExitCode.CONFLICT, "pod " + pod.id() + " is " + pod.status() + ", not running");
    }

    private static void startThread(Runnable work) {
        Thread thread = new Thread(work, "stark-port-forward");
        thread.setDaemon(true);
        thread.start();
    }
}
