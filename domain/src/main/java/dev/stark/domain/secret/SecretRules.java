package dev.stark.domain.secret;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The checks that need the values, and so run in intake before anything is encrypted. */
public final class SecretRules {
    public static final int MAX_KEYS = 64;
    public static final int MAX_BYTES = 1024 * 1024;

    private SecretRules() {}

    /** Describes the version that these values would be. The result means something only if no fault was added. */
    public static SecretVersion check(
            SecretType type, int number, SecretValues values, Injection injection, Faults faults) {
        Set<String> keys = values.keys();
        if (keys.isEmpty()) {
            faults.required("data", "a secret needs at least one key");
        } else if (keys.size() > MAX_KEYS) {
            faults.invalid(
                    "data",
                    "a secret may have at most %d keys; this one would have %d".formatted(MAX_KEYS, keys.size()));
        }
        if (values.totalBytes() > MAX_BYTES) {
            faults.tooLarge(
                    "data",
                    "a secret's values may total %d bytes (1 MiB); these total %d"
                            .formatted(MAX_BYTES, values.totalBytes()));
        }
        if (keys.stream().allMatch(NameRule.KEY::accepts)) {
            Injections.check(injection, keys, faults);
        } else {
            faults.invalid("data", "each key must be " + NameRule.KEY.description());
        }
        List<String> required = SecretTypes.requiredKeys(type, keys);
        if (required.contains(DockerLogins.KEY)
                && DockerLogins.auths(values.get(DockerLogins.KEY)).isEmpty()) {
            faults.invalid("data." + DockerLogins.KEY, "must be JSON with an object \"auths\"");
        }
        required.stream()
                .filter(key -> !keys.contains(key))
                .forEach(
                        key -> faults.required("data." + key, "is required in a secret of type " + EnumNames.of(type)));
        Instant expiry = null;
        if (type == SecretType.TLS && keys.containsAll(required) && values.totalBytes() <= MAX_BYTES) {
            expiry = TlsPair.parse(
                            values.get(SecretTypes.TLS_CERTIFICATE),
                            values.get(SecretTypes.TLS_KEY),
                            "data.tls.crt",
                            "data.tls.key",
                            faults)
                    .map(TlsPair::expiresAt)
                    .orElse(null);
        }
        return SecretVersion.newBuilder()
                .setNumber(number)
                .setKeys(values.describe(number))
                .setInjection(injection)
                .setCertificateExpiresAt(expiry)
                .build();
    }

    /** What is allowed but probably not meant. */
    public static List<String> warnings(SecretVersion version, SecretValues values, Instant now) {
        List<String> warnings = new ArrayList<>();
        for (KeyInfo key : version.getKeys()) {
            String subject = "key " + Rejections.quote(key.getName());
            if (key.getName().startsWith("_")) {
                warnings.add(subject + " starts with '_', which some tools refuse");
            }
            if (version.getInjection().getMode() instanceof EnvInjection) {
                String variable = Injections.target(version.getInjection(), key.getName());
                Injections.whyNotAVariable(variable, key)
                        .ifPresent(why -> warnings.add(
                                subject + " " + why + ", so no pod can use this secret until it is injected as files"));
                if (key.getText() && values.get(key.getName()).endsWithNewline()) {
                    warnings.add(subject + " ends with a newline, which will be part of $" + variable
                            + "; --trim removes it");
                }
                if (variable.equals("PATH") || variable.equals("HOME")) {
                    warnings.add(subject + " replaces the pod's $" + variable + "; a prefix avoids that");
                }
            }
        }
        Instant expiry = version.getCertificateExpiresAt();
        if (expiry != null && expiry.isBefore(now)) {
            warnings.add("the certificate expired at " + expiry);
        }
        return warnings;
    }
}
