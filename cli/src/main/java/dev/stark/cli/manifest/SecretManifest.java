package dev.stark.cli.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.input.Documents;
import dev.stark.cli.input.Tree;
import dev.stark.cli.input.VariableNames;
import dev.stark.client.SecretChange;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A {@code Secret}. */
final class SecretManifest {
    private static final Map<String, String> TYPES = Map.of(
            "Opaque", "opaque",
            "kubernetes.io/tls", "tls",
            "kubernetes.io/dockerconfigjson", "docker-registry",
            "kubernetes.io/basic-auth", "basic-auth",
            "kubernetes.io/ssh-auth", "ssh-auth");

    /** Counted for each key besides its value, so that a request of many small keys stays under the limit on JSON tokens. */
    static final int KEY_WEIGHT = 512;

    private SecretManifest() {}

    static ManifestObject read(ManifestObject.Name name, Tree object) {
        object.allowOnly("apiVersion", "kind", "metadata", "type", "data", "stringData", "immutable");
        String type = Optional.ofNullable(TYPES.get(object.get("type").ifText().orElse("Opaque")))
                .orElseThrow(() -> new ManifestObject.Unsupported(
                        "its type is none of Opaque, tls, dockerconfigjson, basic-auth and ssh-auth"));
        Manifests.requireName(object, NameRule.SECRET);
        SecretValues values = new SecretValues();
        object.get("data")
                .entries()
                .forEach((key, value) -> values.put(Documents.checkedKey(key, value), decoded(value, "stringData")));
        object.get("stringData")
                .entries()
                .forEach((key, value) -> values.put(
                        Documents.checkedKey(key, value),
                        Plaintext.owning(value.text().getBytes(UTF_8))));
        if (values.keys().isEmpty()) {
            throw new ManifestObject.Unsupported("it has no keys");
        }
        if (values.totalBytes() > SecretRules.MAX_BYTES) {
            throw object.fault("secret is past the 1 MiB that one may hold");
        }
        SecretChange content = new SecretChange();
        values.keys().forEach(key -> content.set(key, values.get(key).reveal()));
        if (object.get("immutable").flag()) {
            content.immutable();
        }
        List<String> warnings = new ArrayList<>();
        inject(content, object, type, values, warnings);
        return new ManifestObject.Taken(
                name,
                name,
                changes -> changes.secret(name.namespace(), name.name(), type, content),
                Set.of(),
                (int) values.totalBytes() + KEY_WEIGHT * values.keys().size(),
                warnings,
                ManifestObject.IfRefused.FAIL);
    }

    private static void inject(
            SecretChange content, Tree object, String type, SecretValues values, List<String> warnings) {
        Optional<String> mountPath = Manifests.annotation(object, "mount-path");
        Optional<String> prefix = Manifests.annotation(object, "prefix");
        boolean fitsVariables = type.matches("opaque|basic-auth")
                && values.describe(1).stream()
                        .allMatch(key ->
                                Injections.whyNotAVariable(key.getName(), key).isEmpty());
        String mode = Manifests.annotation(object, "inject")
                .orElse(mountPath.isEmpty() && (fitsVariables || prefix.isPresent()) ? "env" : "volume");
        if (mode.equals("volume") && prefix.isEmpty()) {
            content.asFiles(
                    mountPath.orElse(
                            "/run/secrets/" + object.get("metadata.name").text()),
                    Map.of());
        } else if (mode.equals("env") && mountPath.isEmpty()) {
            content.asVariablesSpelledAsKeys(
                    prefix.orElse(""), VariableNames.standIns(values.keys(), prefix.orElse(""), warnings::add));
        } else {
            throw object.get("metadata.annotations")
                    .fault(
                            "must have stark/inject: env, which takes stark/prefix, or volume, which takes stark/mount-path");
        }
    }

    /** Line breaks are allowed, as the base64 command writes them. */
    static Plaintext decoded(Tree value, String fieldForText) {
        String text = value.text().replaceAll("[ \\r\\n]", "");
        try {
            if (text.length() % 4 == 0) {
                return Plaintext.owning(Base64.getDecoder().decode(text));
            }
        } catch (IllegalArgumentException quotesTheValue) {
            // The same fault as a wrong length.
        }
        throw value.fault("is not base64; plain text belongs in " + fieldForText);
    }
}
