package dev.stark.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.crypto.NodeKey;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.Plaintext;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.Wire;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeProfile;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.jspecify.annotations.Nullable;

/**
 * A socket until its node has proved its key, by opening random bytes that were sealed to it. The proof is in the
 * frames, not in a header, since a browser can set none.
 */
public final class Handshake implements Session.Listener.AutoDemanding {
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final int MAX_FRAME_BYTES = 4096;

    /** Takes over a socket whose node has proved itself. */
    interface Admission {
        NodeConnection admit(Session socket, Node node, NodeProfile profile);
    }

    private final ReadModels reads;
    private final BooleanSupplier open;
    private final PendingHandshakes slots;
    private final Admission admission;
    private final byte[] challenge = new byte[32];
    /** One object, as it also stands for this socket among the slots. */
    private final Runnable evict = this::makeRoom;

    private volatile @Nullable Session socket;
    private volatile @Nullable Claim claim;
    private volatile @Nullable NodeConnection connection;
    private volatile boolean refused;

    Handshake(ReadModels reads, BooleanSupplier open, PendingHandshakes slots, Admission admission) {
        this.reads = reads;
        this.open = open;
        this.slots = slots;
        this.admission = admission;
    }

    @Override
    public void onWebSocketOpen(Session session) {
        socket = session;
        session.setMaxTextMessageSize(MAX_FRAME_BYTES);
        session.setMaxBinaryMessageSize(MAX_FRAME_BYTES);
        session.setIdleTimeout(Link.SILENCE);
        if (!open.getAsBoolean() || !slots.tryBegin(evict)) {
            refuse(Link.TRY_AGAIN, "the server is not ready, or busy");
            return;
        }

        CompletableFuture.delayedExecutor(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .execute(() -> {
                    if (slots.end(evict)) {
                        refuse(Link.REFUSED, "no proof came in time");
                    }
                });
    }

    @Override
    public void onWebSocketText(String text) {
        ToServer frame = Json.parse(text.getBytes(UTF_8), ToServer.class).orElse(null);
        NodeConnection admitted = connection;
        Claim claimed = claim;
        if (refused) {
            return;
        }
        if (admitted != null && frame instanceof ToServer.Heartbeat && !open.getAsBoolean()) {
            admitted.close(Link.TRY_AGAIN, "the server is not in working order");
        } else if (admitted != null && frame != null) {
            admitted.receive(frame);
        } else if (claimed == null && frame instanceof ToServer.Hello hello) {
            challenge(hello);
        } else if (claimed != null && frame instanceof ToServer.Proof proof && isAnswer(proof.answer())) {
            slots.end(evict);
            requireNonNull(socket).setMaxTextMessageSize(Link.MAX_FRAME_BYTES);
            connection = admission.admit(requireNonNull(socket), claimed.node(), claimed.profile());
        } else {
            refuse(Link.REFUSED, "the node did not prove its key");
        }
    }

    @Override
    public void onWebSocketClose(int status, String reason, Callback callback) {
        ended();
        callback.succeed();
    }

    @Override
    public void onWebSocketError(Throwable cause) {
        ended();
    }

    private void challenge(ToServer.Hello hello) {
        Faults faults = new Faults();
        NodeProfile profile = NodeProfiles.check(hello.profile(), faults);
        Node node = reads.node(hello.nodeId()).orElse(null);
        if (reads.isDeletedNode(hello.nodeId())) {
            refuse(Link.DELETED, "the node was deleted");
        } else if (node == null || !faults.isEmpty()) {
            refuse(
                    Link.REFUSED,
                    node == null ? "this server knows no such node" : "the node's profile is out of range");
        } else {
            claim = new Claim(node, profile);
            new SecureRandom().nextBytes(challenge);
            try (Plaintext random = Plaintext.owning(challenge.clone())) {
                byte[] sealed =
                        NodeKey.seal(Wire.bytesOf(node.getPublicKey()), random, NodeKey.challengeContext(node.getId()));
                requireNonNull(socket)
                        .sendText(
                                Json.text(
                                        new ToNode.Challenge(Base64.getEncoder().encodeToString(sealed))),
                                Callback.NOOP);
            }
        }
    }

    private boolean isAnswer(@Nullable String answer) {
        return answer != null && MessageDigest.isEqual(Base64.getEncoder().encode(challenge), answer.getBytes(UTF_8));
    }

    private void refuse(int code, String reason) {
        refused = true;
        Session session = requireNonNull(socket);
        session.close(code, reason, Callback.from(session::disconnect, failure -> session.disconnect()));
    }

    private void makeRoom() {
        refuse(Link.TRY_AGAIN, "the server is busy, and no proof has come");
    }

    private void ended() {
        slots.end(evict);
        NodeConnection admitted = connection;
        if (admitted != null) {
            admitted.close(Link.TRY_AGAIN, "the connection ended");
        }
    }

    private record Claim(Node node, NodeProfile profile) {}
}
