package dev.stark.cli.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.client.SecretChange;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.ConfigMapRules;
import dev.stark.domain.secret.SecretRules;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** A {@code ConfigMap}. */
final class ConfigMapManifest {
    private ConfigMapManifest() {}

    static Taken read(Name name, Tree object) {
        Findings findings = new Findings(name);
        findings.understand(object, "", "apiVersion kind metadata data binaryData immutable");
        if (!NameRule.CONFIG_MAP.accepts(name.name())) {
            throw new ManifestObject.Unsupported("its metadata.name must be " + NameRule.CONFIG_MAP.description());
        }
        Map<String, byte[]> values = new LinkedHashMap<>();
        object.get("data").texts().forEach((key, text) -> values.put(key, text.getBytes(UTF_8)));
        object.get("binaryData").entries().forEach((key, value) -> {
            byte[] bytes =
                    value.isPresent() ? SecretManifest.decoded(value, "data").reveal() : new byte[0];
            if (values.put(key, bytes) != null) {
                throw value.fault("key is in both data and binaryData");
            }
        });
        int bytes = values.values().stream().mapToInt(value -> value.length).sum();
        if (bytes > SecretRules.MAX_BYTES || values.size() > ConfigMapRules.MAX_KEYS) {
            throw new ManifestObject.Unsupported(
                    "it is past the 1 MiB and " + ConfigMapRules.MAX_KEYS + " keys that one may hold");
        }
        if (!values.keySet().stream().allMatch(NameRule.KEY::accepts)) {
            throw new ManifestObject.Unsupported("each key must be " + NameRule.KEY.description());
        }
        SecretChange content = new SecretChange();
        values.forEach(content::set);
        if (object.get("immutable").flag()) {
            content.immutable();
        }
        return new Taken(
                name,
                name,
                changes -> changes.configMap(name.namespace(), name.name(), content),
                Set.of(),
                bytes + SecretManifest.KEY_WEIGHT * values.size(),
                findings.warnings(),
                IfRefused.FAIL);
    }
}
