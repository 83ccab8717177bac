package dev.stark.injector;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.domain.secret.DockerLogins;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the {@code config.json} that Docker, Podman and their kin read registry logins from. */
final class DockerConfig {
    private static final JsonFactory JSON = new JsonMapper(JsonFactory.builder()
                    .recyclerPool(com.fasterxml.jackson.core.util.JsonRecyclerPools.nonRecyclingPool())
                    .build())
            .getFactory();

    private DockerConfig() {}

    /** Of two logins for one server, the first counts. */
    static Plaintext of(List<SecretValues> logins) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Set<String> servers = new HashSet<>();
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.writeStartObject();
            json.writeObjectFieldStart("auths");
            for (SecretValues login : logins) {
                if (login.keys().contains(DockerLogins.KEY)) {
                    for (Map.Entry<String, JsonNode> entry : DockerLogins.auths(login.get(DockerLogins.KEY))
                            .map(ObjectNode::properties)
                            .orElse(Set.of())) {
                        if (servers.add(entry.getKey())) {
                            json.writeObjectField(entry.getKey(), entry.getValue());
                        }
                    }
                    continue;
                }
                String server = new String(login.get("server").reveal(), UTF_8);
                if (servers.add(server)) {
                    json.writeObjectFieldStart(server);
                    write(login.get("username").reveal(), login.get("password").reveal(), json);
                    json.writeEndObject();
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Plaintext.owning(out.toByteArray());
    }

    private static void write(byte[] username, byte[] password, JsonGenerator json) throws IOException {
        json.writeFieldName("username");
        json.writeUTF8String(username, 0, username.length);
        json.writeFieldName("password");
        json.writeUTF8String(password, 0, password.length);
        try (Plaintext pair = Plaintext.owning(new byte[username.length + 1 + password.length])) {
            ByteBuffer.wrap(pair.reveal()).put(username).put((byte) ':').put(password);
            json.writeBinaryField("auth", pair.reveal());
        }
    }
}
