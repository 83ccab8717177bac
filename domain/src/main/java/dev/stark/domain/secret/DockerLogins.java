package dev.stark.domain.secret;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Optional;

/** Docker's {@code config.json}, as a Kubernetes secret holds it. */
public final class DockerLogins {
    public static final String KEY = ".dockerconfigjson";

    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private DockerLogins() {}

    /** The entry of each registry. Empty if it is no such file; the parser's reason is dropped, as it quotes the input. */
    public static Optional<ObjectNode> auths(Plaintext file) {
        try {
            return Optional.of(JSON.readTree(file.reveal()).path("auths"))
                    .filter(JsonNode::isObject)
                    .map(ObjectNode.class::cast);
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
