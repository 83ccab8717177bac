package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values and the injection to write. Arrays are not copied: the caller wipes them after the call. */
public final class SecretChange {
    private final ObjectNode json = Json.object();

    private @Nullable Integer ifVersion;

    public SecretChange set(String key, byte[] value) {
        json.withObjectProperty("binaryData").put(key, value);
        return this;
    }

    /** Has the server make a random value of letters and digits. */
    public SecretChange generate(String key, int length) {
        json.withObjectProperty("generate").put(key, length);
        return this;
    }

    /** Makes this the secret's last version. */
    public SecretChange immutable() {
        json.put("immutable", true);
        return this;
    }

    /** For an update: it is refused, with status 412, unless the secret has this version. */
    public SecretChange ifVersion(int version) {
        ifVersion = version;
        return this;
    }

    /** For an update. */
    public SecretChange remove(String key) {
        json.withObjectProperty("binaryData").putNull(key);
        return this;
    }

    /** Delivers each key as a variable: under its mapped name, or else the prefix and the key in upper case. */
    public SecretChange asVariables(String prefix, Map<String, String> keyMapping) {
        return injection("env", "keyMapping", keyMapping, "prefix", prefix);
    }

    /** Like {@link #asVariables}, but a key keeps its spelling. */
    public SecretChange asVariablesSpelledAsKeys(String prefix, Map<String, String> keyMapping) {
        asVariables(prefix, keyMapping).json.withObjectProperty("injection").put("preserveKeys", true);
        return this;
    }

    /** Delivers each key as a file in the directory: under its mapped name, or else its own. */
    public SecretChange asFiles(String mountPath, Map<String, String> fileMapping) {
        return injection("volume", "fileMapping", fileMapping, "mountPath", mountPath);
    }

    Request asBodyOf(Request request) {
        return request.ifVersion(ifVersion).sending(json);
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }

    private SecretChange injection(
            String mode, String mappingField, Map<String, String> mapping, String field, String value) {
        ObjectNode injection = json.putObject("injection").put("mode", mode).put(field, value);
        mapping.forEach(
                (key, name) -> injection.withObjectProperty(mappingField).put(key, name));
        return this;
    }
}
