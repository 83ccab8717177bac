package dev.stark.agent.link;

import dev.stark.agent.pod.Pods;
import dev.stark.agent.pod.ReportQueue;
import dev.stark.client.ServerAddress;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.protocol.link.ChannelFrame;
import dev.stark.protocol.link.Channels;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.protocol.link.RetryBackoff;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.UnreadableRecordException;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the node connected, for as long as the server has not deleted it. Pods do not depend on it to keep running. */
public final class ServerLink {
    private static final Logger LOG = LoggerFactory.getLogger(ServerLink.class);

    private static final Duration LONGEST_RETRY = Duration.ofSeconds(3);

    private final NodeIdentity identity;
    private final NodeKey key;
    private final Profile profile;
    private final Pods pods;
    private final TaskRunner tasks;
    private final ReportQueue reports;
    private final ServerAddress server;
    private final HttpClient http;

    public ServerLink(
            NodeIdentity identity, NodeKey key, Profile profile, Pods pods, TaskRunner tasks, ReportQueue reports) {
        this.tasks = tasks;
        this.identity = identity;
        this.key = key;
        this.profile = profile;
        this.pods = pods;
        this.reports = reports;
        this.server = identity.server();
        this.http = server.newHttpClient();
    }

    /** Returns once the server says that this node is deleted. */
    public void run() throws InterruptedException {
        RetryBackoff pauses = new RetryBackoff(server.urls().size(), LONGEST_RETRY);
        Map<URI, String> lastProblems = new HashMap<>();
        for (int turn = 0; ; turn = (turn + 1) % server.urls().size()) {
            URI url = server.urls().get(turn);
            try (FrameSocket socket = new FrameSocket(http, url)) {
                handshake(socket);
                LOG.info("Node {} is connected to {}", identity.name(), url);
                pauses.reset();
                lastProblems.clear();
                converse(socket);
            } catch (IOException | UnreadableRecordException | IllegalArgumentException e) {
                if (e instanceof FrameSocket.Closed closed && closed.code == Link.DELETED) {
                    return;
                }
                String problem = String.valueOf(e.getMessage());
                if (!problem.equals(lastProblems.put(url, problem))) {
                    LOG.warn("No connection to {}: {}. {}; trying again", url, problem, pods.outlookWithoutAServer());
                }
            }
            pauses.pause();
        }
    }

    private void handshake(FrameSocket socket) throws IOException, InterruptedException {
        socket.send(new ToServer.Hello(identity.nodeId(), profile));
        if (!(socket.receive() instanceof ToNode.Challenge challenge)) {
            throw new IOException("the server sent no challenge");
        }
        try (Plaintext answer =
                key.open(Base64.getDecoder().decode(challenge.sealed()), NodeKey.challengeContext(identity.nodeId()))) {
            socket.send(new ToServer.Proof(Base64.getEncoder().encodeToString(answer.reveal())));
        }
        if (!(socket.receive() instanceof ToNode.Snapshot snapshot)) {
            throw new IOException("the server sent no snapshot");
        }
        pods.keepOnly(snapshot.pods());
    }

    private void converse(FrameSocket socket) throws IOException, InterruptedException {
        Thread reporter = new Thread(() -> report(socket), "stark-reporter");
        Channels channels = new Channels(socket::sendOrClose);
        reports.resendAll();
        reporter.start();
        try {
            while (true) {
                ToNode frame = socket.receive();
                if (frame instanceof ToNode.Delivery delivery) {
                    pods.deliver(Base64.getDecoder().decode(delivery.record()));
                } else if (frame instanceof ToNode.Schema schema) {
                    pods.learn(Base64.getDecoder().decode(schema.record()));
                } else if (frame instanceof ToNode.Forget forget) {
                    pods.forget(forget.podId());
                } else if (frame instanceof ToNode.VolumeList list) {
                    pods.setVolumes(list.volumes());
                } else if (frame instanceof ToNode.VolumePods meant) {
                    pods.setVolumePods(meant.pods());
                } else if (frame instanceof ToNode.Bundle bundle) {
                    pods.addBundle(Base64.getDecoder().decode(bundle.content()));
                } else if (frame instanceof ChannelFrame piece) {
                    channels.receive(piece);
                } else if (frame instanceof ToNode.Open open) {
                    try {
                        tasks.start(open.task(), channels.open(open.channel(), open.task()));
                    } catch (TaskException e) {
                        socket.send(new ChannelFrame.Abort(open.channel(), e.status(), String.valueOf(e.getMessage())));
                    }
                }
            }
        } finally {
            channels.connectionEnded();
            reporter.interrupt();
            reporter.join();
        }
    }

    private void report(FrameSocket socket) {
        try {
            while (true) {
                socket.send(new ToServer.Heartbeat());
                long due = System.nanoTime() + Link.HEARTBEAT.toNanos();
                while (due - System.nanoTime() > 0) {
                    Optional<ToServer> report = reports.next(Duration.ofNanos(due - System.nanoTime()));
                    if (report.isPresent()) {
                        socket.send(report.get());
                    }
                }
            }
        } catch (IOException | InterruptedException e) {
            socket.close();
        }
    }
}
