package dev.stark.domain.secret;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.NameRule;
import java.util.List;

/**
 * A ConfigMap is stored, versioned and delivered as a secret whose name no user's secret can have. That name is all that tells
 * the two apart. It is part of what a version is encrypted with, so a secret's values cannot be opened as a ConfigMap's.
 */
public final class SecretNames {
    private static final String CONFIG_MAP = "configmap:";

    private SecretNames() {}

    /** The name that a ConfigMap is stored under. */
    public static String ofConfigMap(String name) {
        return CONFIG_MAP + name;
    }

    public static boolean isConfigMap(String stored) {
        return stored.startsWith(CONFIG_MAP);
    }

    public static boolean isValid(String stored) {
        return (isConfigMap(stored) ? NameRule.CONFIG_MAP : NameRule.SECRET).accepts(given(stored));
    }

    /** The name that its user gave it. */
    public static String given(String stored) {
        return isConfigMap(stored) ? stored.substring(CONFIG_MAP.length()) : stored;
    }

    /** For a message, as {@code secret "db"}. */
    public static String describe(String stored) {
        return (isConfigMap(stored) ? "ConfigMap " : "secret ") + Rejections.quote(given(stored));
    }

    /** As the audit log and {@code apply} spell it. */
    public static String kindOf(String stored) {
        return isConfigMap(stored) ? "configmap" : "secret";
    }

    public static String resourceOf(String stored) {
        return kindOf(stored) + "/" + given(stored);
    }

    public static List<String> secretsAmong(List<String> stored) {
        return stored.stream().filter(name -> !isConfigMap(name)).toList();
    }

    public static List<String> configMapsAmong(List<String> stored) {
        return stored.stream()
                .filter(SecretNames::isConfigMap)
                .map(SecretNames::given)
                .toList();
    }
}
