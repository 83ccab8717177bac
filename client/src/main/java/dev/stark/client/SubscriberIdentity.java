package dev.stark.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.crypto.NodeKey;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.secret.Plaintext;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Enrolment;
import dev.stark.protocol.link.JoinTokenText;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import java.util.Base64;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;

/** Who a {@link PayloadSubscriber} is. It holds the node's private key, so keep its text as you would a password. */
public final class SubscriberIdentity {
    private final Saved saved;

    private SubscriberIdentity(Saved saved) {
        this.saved = saved;
    }

    /** Makes a key, and trades the join token for a node. */
    public static SubscriberIdentity enrol(KafkaSettings settings, String joinToken) {
        try (InboxChannel inbox = new InboxChannel(settings);
                Plaintext privateKey = NodeKey.newPrivateKey()) {
            NodeKey key = new NodeKey(privateKey);
            Base64.Encoder base64 = Base64.getEncoder();
            Enrolment.Granted granted = new NodesClient(
                            inbox.as(JoinTokenText.parse(joinToken).secret(), UUID::randomUUID))
                    .enrol(new Enrolment(
                            base64.encodeToString(key.publicKey()),
                            new Profile(
                                    Link.SUBSCRIBER, ResourceAmounts.MAX, ResourceAmounts.MAX, Link.MAX_PODS, false)));
            try (Plaintext token = key.open(
                    Base64.getDecoder().decode(granted.sealedToken()), NodeKey.tokenContext(granted.nodeId()))) {
                return new SubscriberIdentity(new Saved(
                        granted.nodeId(),
                        granted.name(),
                        base64.encodeToString(privateKey.reveal()),
                        new String(token.reveal(), UTF_8)));
            }
        }
    }

    /** @throws IllegalArgumentException unless {@link #toText} gave it */
    public static SubscriberIdentity fromText(String text) {
        return new SubscriberIdentity(Json.parse(text.getBytes(UTF_8), Saved.class)
                .filter(saved -> Stream.of(saved.nodeId(), saved.name(), saved.privateKey(), saved.token())
                        .allMatch(Objects::nonNull))
                .orElseThrow(() -> new IllegalArgumentException("that is not a subscriber's identity")));
    }

    public String toText() {
        return Json.text(saved);
    }

    public UUID nodeId() {
        return saved.nodeId();
    }

    public String name() {
        return saved.name();
    }

    String token() {
        return saved.token();
    }

    NodeKey key() {
        try (Plaintext key = Plaintext.owning(Base64.getDecoder().decode(saved.privateKey()))) {
            return new NodeKey(key);
        }
    }

    private record Saved(UUID nodeId, String name, String privateKey, String token) {}
}
