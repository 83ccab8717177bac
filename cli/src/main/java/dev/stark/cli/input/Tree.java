package dev.stark.cli.input;

import dev.stark.cli.shell.CliFailure;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A part of a YAML or JSON document. A scalar is the text that was written, never a number or a boolean that it might stand for.
 * A fault names the place and never what is there.
 */
public final class Tree {
    private final String source;
    private final int line;
    private final String field;

    /** A String, a List or a Map of trees, or null where the document has nothing. */
    private final @Nullable Object content;

    Tree(String source, int line, @Nullable Object content) {
        this(source, line, "", content);
    }

    private Tree(String source, int line, String field, @Nullable Object content) {
        this.source = source;
        this.line = line;
        this.field = field;
        this.content = content;
    }

    public boolean isPresent() {
        return content != null;
    }

    /** True unless it is absent, an empty list or an empty mapping. */
    public boolean hasContent() {
        return content != null && !content.equals(List.of()) && !content.equals(Map.of());
    }

    /** Follows the names, which have dots between them. What is not there is absent, not a fault. */
    public Tree get(String path) {
        Tree at = this;
        for (String name : path.split("\\.", -1)) {
            Tree found = at.entries().getOrDefault(name, new Tree(source, at.line, null));
            at = new Tree(source, found.line, at.field.isEmpty() ? name : at.field + "." + name, found.content);
        }
        return at;
    }

    @SuppressWarnings("unchecked")
    public Map<String, Tree> entries() {
        if (content != null && !(content instanceof Map)) {
            throw fault("must be a mapping");
        }
        return content == null ? Map.of() : (Map<String, Tree>) content;
    }

    @SuppressWarnings("unchecked")
    public List<Tree> items() {
        if (content != null && !(content instanceof List)) {
            throw fault("must be a list");
        }
        return content == null ? List.of() : (List<Tree>) content;
    }

    public String text() {
        if (content instanceof String text) {
            return text;
        }
        if (content != null) {
            throw fault("must be text, not a list or a mapping");
        }
        throw fault(
                field.isEmpty()
                        ? "has no value; write \"\" for an empty one, and put one that starts with a sign in quotes"
                        : "is required");
    }

    public Optional<String> ifText() {
        return isPresent() ? Optional.of(text()) : Optional.empty();
    }

    public Map<String, String> texts() {
        Map<String, String> texts = new LinkedHashMap<>();
        entries().forEach((name, value) -> texts.put(name, value.ifText().orElse("")));
        return texts;
    }

    /** Decimal, or octal after 0 or 0o, as Kubernetes reads it. */
    public Optional<Integer> ifNumber() {
        return ifText().map(text -> {
            if (!text.matches("0o?[0-7]{1,9}|0|[1-9][0-9]{0,8}")) {
                throw fault("must be a whole number");
            }
            return Integer.parseInt(text.replace("o", ""), text.startsWith("0") ? 8 : 10);
        });
    }

    public int number() {
        return ifNumber().orElseThrow(() -> fault("is required"));
    }

    public boolean flag() {
        String text = ifText().orElse("false").toLowerCase(Locale.ROOT);
        if (!text.matches("true|yes|on|false|no|off")) {
            throw fault("must be true or false");
        }
        return text.matches("true|yes|on");
    }

    /** A misspelt field would otherwise be dropped without a word. */
    public void allowOnly(String... names) {
        entries().forEach((name, value) -> {
            if (!List.of(names).contains(name)) {
                throw value.fault("is an unknown field; here it takes " + String.join(", ", names));
            }
        });
    }

    public CliFailure fault(String message) {
        return Documents.fault(source, line, (field.isEmpty() ? "this" : field) + " " + message);
    }
}
