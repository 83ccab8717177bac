package dev.stark.api.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.crypto.CommandKey;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.Wire;
import dev.stark.schemas.node.Node;
import java.util.Base64;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A node's token is derived from its id, so none is stored. It ends with the node. */
public final class NodeTokens {
    private static final Pattern FORM =
            Pattern.compile("stark_node_([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})_([0-9a-f]{64})");

    private NodeTokens() {}

    /** Sealed, because whoever has a spent join token and the node's public key is told the outcome again. */
    public static String sealedFor(Node node, CommandKey key) {
        try (Plaintext token = Plaintext.owning(
                ("stark_node_" + node.getId() + "_" + key.password("node " + node.getId())).getBytes(UTF_8))) {
            return Base64.getEncoder()
                    .encodeToString(
                            NodeKey.seal(Wire.bytesOf(node.getPublicKey()), token, NodeKey.tokenContext(node.getId())));
        }
    }

    static Optional<UUID> nodeOf(String token, CommandKey key) {
        Matcher parts = FORM.matcher(token);
        return parts.matches() && key.isPassword(parts.group(2), "node " + parts.group(1))
                ? Optional.of(UUID.fromString(parts.group(1)))
                : Optional.empty();
    }
}
