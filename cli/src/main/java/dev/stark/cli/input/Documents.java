package dev.stark.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.shell.CliFailure;
import dev.stark.domain.input.NameRule;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads YAML or JSON into {@link Tree}s. A parser's own message is never passed on, as it quotes the input. */
public final class Documents {
    public static final int MAX_BYTES = 64 * 1024 * 1024;

    static final int MAX_DEPTH = 50;
    static final int MAX_NODES = 2_000_000;

    private Documents() {}

    /** Empty documents are left out. */
    public static List<Tree> parse(String text, String source) {
        List<Tree> documents;
        try {
            documents =
                    text.stripLeading().startsWith("{") ? JsonTrees.parse(text, source) : YamlTrees.parse(text, source);
        } catch (CliFailure notJson) {
            if (!text.stripLeading().matches("(?s)\\{\\s*[^\"\\s}].*") || source.endsWith(".json")) {
                throw notJson;
            }
            // A mapping in YAML's flow style starts with a brace too.
            documents = YamlTrees.parse(text, source);
        }
        return documents.stream().filter(Tree::isPresent).toList();
    }

    /** One mapping from keys to values. */
    public static Map<String, String> values(String text, String source, boolean json) {
        List<Tree> documents = json ? JsonTrees.parse(text, source) : parse(text, source);
        if (documents.size() != 1) {
            throw CliFailure.invalid(source + " must hold one mapping from keys to values");
        }
        Map<String, String> values = new LinkedHashMap<>();
        documents.get(0).entries().forEach((key, value) -> values.put(checkedKey(key, value), value.text()));
        return values;
    }

    public static String checkedKey(String key, Tree value) {
        if (!NameRule.KEY.accepts(key)) {
            throw value.fault("key must be " + NameRule.KEY.description());
        }
        return key;
    }

    static CliFailure fault(String source, int line, String message) {
        return CliFailure.invalid(source + ", line " + line + ": " + message);
    }

    /** Encoding half of a pair would turn it into a question mark. */
    static Tree scalar(String source, int line, String text) {
        if (!UTF_8.newEncoder().canEncode(text)) {
            throw fault(source, line, "an escape stands for half of a surrogate pair");
        }
        return new Tree(source, line, text);
    }
}
