package dev.stark.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.NodeKey;
import dev.stark.crypto.OpenedPayload;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Enrolment;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A node with a real connection that verifies, opens and acknowledges each delivery, and starts no process. */
final class LightNode implements WebSocket.Listener, AutoCloseable {
    private static final Profile PROFILE = new Profile("node", 1_000_000, 1_000_000, Link.MAX_PODS, false);

    private final NodeKey key = new NodeKey(NodeKey.newPrivateKey());
    private final UUID id;
    private final DeliveryOpener opener;
    private final BiConsumer<UUID, String> opened;
    private final StringBuilder frame = new StringBuilder();
    private CompletableFuture<WebSocket> sending;

    /** @param opened is given the pod, and the value that it now has */
    LightNode(Dev dev, HttpClient http, String name, BiConsumer<UUID, String> opened) throws IOException {
        String token = dev.call("POST /api/nodes/tokens", "{'name':'" + name + "','labels':{'light':'yes'}}")
                .path("token")
                .asText();
        try (Http joining = new Http(dev.port, token)) {
            Enrolment.Granted granted = Json.convert(
                    joining.json(
                                    "POST " + Link.ENROL_PATH,
                                    Json.text(new Enrolment(
                                            Base64.getEncoder().encodeToString(key.publicKey()), PROFILE)))
                            .path("data"),
                    Enrolment.Granted.class);
            this.id = granted.nodeId();
            this.opener = new DeliveryOpener(id, key, Base64.getDecoder().decode(granted.clusterKey()));
        }
        this.opened = opened;
        this.sending = http.newWebSocketBuilder()
                .buildAsync(URI.create("ws://127.0.0.1:" + dev.port + Link.SOCKET_PATH), this);
        send(new ToServer.Hello(id, PROFILE));
    }

    synchronized void send(ToServer next) {
        sending = sending.thenCompose(socket -> socket.sendText(Json.text(next), true));
    }

    @Override
    public @Nullable CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
        frame.append(part);
        if (last) {
            take(Json.parse(frame.toString().getBytes(UTF_8), ToNode.class).orElseThrow());
            frame.setLength(0);
        }
        socket.request(1);
        return null;
    }

    @Override
    public synchronized void close() {
        sending.join().abort();
    }

    private void take(ToNode next) {
        if (next instanceof ToNode.Challenge challenge) {
            send(new ToServer.Proof(Base64.getEncoder()
                    .encodeToString(
                            key.open(Base64.getDecoder().decode(challenge.sealed()), NodeKey.challengeContext(id))
                                    .reveal())));
        } else if (next instanceof ToNode.Delivery signed) {
            PodDelivery delivery = opener.accept(Base64.getDecoder().decode(signed.record()));
            RunPod run = (RunPod) delivery.getOrder();
            try (OpenedPayload payload = opener.open(delivery, run)) {
                opened.accept(
                        delivery.getPodId(),
                        new String(
                                requireNonNull(payload.secrets().mounts().get("/m"))
                                        .get("k")
                                        .reveal(),
                                UTF_8));
            }
            send(new ToServer.Report(
                    delivery.getPodId(),
                    delivery.getNamespace(),
                    ToServer.Status.RUNNING,
                    "",
                    0,
                    true,
                    ToServer.Turn.SETTLED,
                    "",
                    false,
                    List.of(),
                    run.getSecrets().stream()
                            .map(held -> new HeldVersion(held.getSecretId(), held.getName(), held.getVersion()))
                            .toList(),
                    null,
                    null));
        }
    }
}
