package dev.stark.projector.recovery;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.token.RevokeToken;
import dev.stark.schemas.token.TokenRevoked;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * What lost events took away, and a recovery takes away again: tokens, nodes, secrets and versions. It is known from lost events
 * that can still be read, from read models that had seen them, and from the keys topic.
 */
public final class Revocations {
    /** A command for a recovery to decide, and what the operator is told of it. */
    public record Repeat(String stream, SpecificRecord command, String text) {}

    private final State kept;
    private final SalvagedKeys keys;
    private final Set<UUID> revokedTokens = new HashSet<>();
    private final Set<UUID> deletedNodes = new HashSet<>();
    private final Set<UUID> deletedSecrets = new HashSet<>();

    Revocations(State kept, SalvagedKeys keys) {
        this.kept = kept;
        this.keys = keys;
    }

    void learnFrom(Event lost) {
        Object body = lost.getBody();
        if (body instanceof TokenRevoked revoked) {
            revokedTokens.add(revoked.getTokenId());
        } else if (body instanceof NodeDeleted deleted) {
            deletedNodes.add(deleted.getNodeId());
        } else if (body instanceof SecretDeleted deleted) {
            deletedSecrets.add(deleted.getSecretId());
        } else if (body instanceof SecretVersionDestroyed destroyed) {
            keys.destroy(new DataKeyName(
                            lost.getStream(), destroyed.getName(), destroyed.getSecretId(), destroyed.getVersion())
                    .toString());
        }
    }

    /** @param later has seen this stream past the end that is kept */
    void learnFrom(State later, String stream) {
        if (stream.equals(State.CLUSTER_STREAM)) {
            later.tokens().list("").stream()
                    .filter(token -> token.getRevokedAt() != null)
                    .forEach(token -> revokedTokens.add(token.getId()));
            kept.nodes().list("").stream()
                    .map(Node::getId)
                    .filter(id -> later.nodes().get(Table.key(id)).isEmpty())
                    .forEach(deletedNodes::add);
        }
        kept.secrets().forEach(Table.key(stream), secret -> {
            if (later.secrets()
                    .get(Table.key(stream, secret.getName()))
                    .filter(then -> then.getId().equals(secret.getId()))
                    .isEmpty()) {
                deletedSecrets.add(secret.getId());
            }
            keysOf(secret).filter(name -> !Secrets.hasKey(name, later)).forEach(name -> keys.destroy(name.toString()));
        });
    }

    /** Also takes the keys of deleted secrets out of the salvage. */
    List<Repeat> repeats() {
        List<Repeat> repeats = new ArrayList<>();
        kept.tokens().list("").stream()
                .filter(token -> token.getRevokedAt() == null && revokedTokens.contains(token.getId()))
                .forEach(token -> repeats.add(new Repeat(
                        State.CLUSTER_STREAM,
                        new RevokeToken(token.getId()),
                        "token " + Rejections.quote(token.getName()) + " is revoked again")));
        kept.nodes().list("").stream()
                .filter(node -> deletedNodes.contains(node.getId()))
                .forEach(node -> repeats.add(new Repeat(
                        State.CLUSTER_STREAM,
                        new DeleteNode(node.getId()),
                        "node " + Rejections.quote(node.getName()) + " is deleted again")));
        kept.secrets().forEach("", secret -> {
            String name = SecretNames.describe(secret.getName());
            if (deletedSecrets.contains(secret.getId())) {
                keysOf(secret).forEach(key -> keys.destroy(key.toString()));
                repeats.add(new Repeat(
                        secret.getNamespace(),
                        new DeleteSecret(secret.getName(), true, null),
                        name + " is deleted again"));
            } else {
                keysOf(secret)
                        .filter(key -> key.version() != secret.getCurrent().getNumber() && !keys.has(key))
                        .forEach(key -> repeats.add(new Repeat(
                                secret.getNamespace(),
                                new DestroySecretVersion(secret.getName(), key.version()),
                                "version %d of %s %s"
                                        .formatted(
                                                key.version(),
                                                name,
                                                keys.isDestroyed(key)
                                                        ? "is destroyed again"
                                                        : "has lost its data key, and is marked destroyed"))));
            }
        });
        return repeats;
    }

    boolean revokesALostToken() {
        return revokedTokens.stream()
                .anyMatch(id -> kept.tokenIds().get(Table.key(id)).isEmpty());
    }

    boolean isDeleted(Secret secret) {
        return deletedSecrets.contains(secret.getId());
    }

    /** The tokens and nodes that work after the recovery. */
    List<String> stillTrusted() {
        return Stream.concat(
                        kept.tokens().list("").stream()
                                .filter(token -> token.getRevokedAt() == null && !revokedTokens.contains(token.getId()))
                                .map(token -> "token " + Rejections.quote(token.getName())),
                        kept.nodes().list("").stream()
                                .filter(node -> !deletedNodes.contains(node.getId()))
                                .map(node -> "node " + Rejections.quote(node.getName())))
                .toList();
    }

    private static Stream<DataKeyName> keysOf(Secret secret) {
        return Stream.concat(
                        secret.getRetained().stream(),
                        Stream.of(secret.getCurrent().getNumber()))
                .map(version -> new DataKeyName(secret.getNamespace(), secret.getName(), secret.getId(), version));
    }
}
