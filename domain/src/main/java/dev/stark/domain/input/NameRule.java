package dev.stark.domain.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The shapes of names. A fault states the rule and leaves the name out, since a slip can put a password there. */
public enum NameRule {
    SECRET(
            "[a-z0-9][a-z0-9.-]*[a-z0-9]",
            253,
            "2 to 253 lower-case letters, digits, '-' or '.', with a letter or digit at each end"),
    CONFIG_MAP(
            "[a-z0-9]([a-z0-9.-]*[a-z0-9])?",
            253,
            "1 to 253 lower-case letters, digits, '-' or '.', with a letter or digit at each end"),
    TOKEN(
            "[A-Za-z0-9][A-Za-z0-9._@-]*",
            63,
            "1 to 63 letters, digits, '.', '_', '@' or '-', starting with a letter or digit"),
    PACK(
            "[a-z0-9]([a-z0-9._-]*[a-z0-9])?",
            128,
            "1 to 128 lower-case letters, digits, '-', '_' or '.', with a letter or digit at each end"),
    /** Namespaces, services and volumes. */
    DNS_LABEL(
            "[a-z0-9]([a-z0-9-]*[a-z0-9])?",
            63,
            "1 to 63 lower-case letters, digits or '-', with a letter or digit at each end"),
    NODE(
            "[a-z0-9]([a-z0-9.-]*[a-z0-9])?",
            63,
            "1 to 63 lower-case letters, digits, '-' or '.', with a letter or digit at each end"),
    /** Keys of a secret, and the files that they become. */
    KEY(
            "(?!\\.\\z)(?!.*\\.\\.)[A-Za-z0-9._-]+",
            253,
            "1 to 253 letters, digits, '.', '-' or '_', without '..' and not just '.'"),
    ENV("[A-Za-z_.-][A-Za-z0-9_.-]*", 320, "1 to 320 letters, digits, '_', '.' or '-', not starting with a digit"),
    LABEL(
            "[A-Za-z0-9]([A-Za-z0-9._/-]*[A-Za-z0-9])?",
            253,
            "1 to 253 letters, digits, '.', '_', '/' or '-', with a letter or digit at each end");

    private static final int MAX_LABELS = 64;
    private static final int MAX_LABEL_VALUE_BYTES = 256;

    private final Pattern pattern;
    private final int maxLength;
    private final String description;

    NameRule(String pattern, int maxLength, String description) {
        this.pattern = Pattern.compile(pattern);
        this.maxLength = maxLength;
        this.description = description;
    }

    public boolean accepts(String name) {
        return name.length() <= maxLength && pattern.matcher(name).matches();
    }

    public String description() {
        return description;
    }

    /** Returns the name, or "" for a missing one, which is a fault. */
    public String check(String field, @Nullable String name, Faults faults) {
        if (name == null) {
            faults.required(field, "is required");
            return "";
        }
        if (!accepts(name)) {
            faults.invalid(field, "must be " + description);
        }
        return name;
    }

    public static Map<String, String> checkLabels(String field, @Nullable Map<String, String> labels, Faults faults) {
        if (labels == null) {
            return Map.of();
        }
        if (labels.size() > MAX_LABELS) {
            faults.invalid(field, "may have at most " + MAX_LABELS + " entries");
            return Map.of();
        }
        labels.forEach((name, value) -> {
            if (!LABEL.accepts(name)) {
                faults.invalid(field, "each name must be " + LABEL.description);
            } else if (value.getBytes(UTF_8).length > MAX_LABEL_VALUE_BYTES) {
                faults.invalid(field + "." + name, "may have at most " + MAX_LABEL_VALUE_BYTES + " bytes");
            }
        });
        return new TreeMap<>(labels);
    }
}
