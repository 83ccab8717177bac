package dev.stark.domain.secret;

import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.schemas.secret.SecretVersion;

/** What {@link SecretRules} is to a secret. A ConfigMap may be empty, and each of its users says how it is injected. */
public final class ConfigMapRules {
    public static final int MAX_KEYS = 1024;

    private ConfigMapRules() {}

    /** Describes the version that these values would be. The result means something only if no fault was added. */
    public static SecretVersion check(int number, SecretValues values, Faults faults) {
        if (values.keys().size() > MAX_KEYS) {
            faults.invalid(
                    "data",
                    "a ConfigMap may have at most %d keys; this one would have %d"
                            .formatted(MAX_KEYS, values.keys().size()));
        }
        if (values.totalBytes() > SecretRules.MAX_BYTES) {
            faults.tooLarge(
                    "data",
                    "a ConfigMap's values may total %d bytes (1 MiB); these total %d"
                            .formatted(SecretRules.MAX_BYTES, values.totalBytes()));
        }
        if (!values.keys().stream().allMatch(NameRule.KEY::accepts)) {
            faults.invalid("data", "each key must be " + NameRule.KEY.description());
        }
        return SecretVersion.newBuilder()
                .setNumber(number)
                .setKeys(values.describe(number))
                .setInjection(Injections.plainVariables())
                .build();
    }
}
