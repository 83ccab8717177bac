package dev.stark.cli.input;

import dev.stark.cli.shell.CliFailure;
import dev.stark.domain.input.NameRule;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a {@code .env} file. Nothing is expanded. Where the tools that read such files disagree, it either refuses the line or
 * says what it did. docs/reference/cli.md has the rules.
 */
public final class EnvFile {
    private static final Pattern BLANK = Pattern.compile("[ \\t]*+(#[^\\n]*+)?(\\n|\\z)");
    private static final Pattern NAME = Pattern.compile("[ \\t]*+(?:export[ \\t]++(?!=))?([^\\s=]++)[ \\t]*+=");
    private static final Pattern QUOTE = Pattern.compile("[ \\t]*+([\"'])");
    private static final Pattern AFTER_QUOTE = Pattern.compile("([ \\t]++#[^\\n]*+)?[ \\t]*+(\\n|\\z)");
    private static final Pattern BARE = Pattern.compile("([^\\n]*+)\\n?");
    private static final Pattern COMMENT = Pattern.compile("[ \\t]#");
    /** Base64 that a tool has wrapped: a full line, and a last one whose padding makes it look like KEY=. */
    private static final Pattern WRAPPED = Pattern.compile(
            "=[A-Za-z0-9+/]{60,76}\\n(?=[A-Z0-9]*+(?:[a-z]|==))(?:[A-Za-z0-9]{4})*+(?:[A-Za-z0-9]{2}==|[A-Za-z0-9]{3}=)(?:\\n|\\z)");

    private static final String ESCAPED = "nrt\"\\$";
    private static final String MEANT = "\n\r\t\"\\$";

    private final String text;
    private final String source;
    private final Consumer<String> warn;
    private int at;
    private int line = 1;

    private EnvFile(String text, String source, Consumer<String> warn) {
        this.text = text.replace("\r\n", "\n").replace('\r', '\n');
        this.source = source;
        this.warn = warn;
    }

    /** @throws CliFailure with the number of the line at fault, and nothing of its content */
    public static Map<String, String> parse(String text, String source, Consumer<String> warn) {
        return new EnvFile(text, source, warn).entries();
    }

    private Map<String, String> entries() {
        Map<String, String> values = new LinkedHashMap<>();
        Map<String, Integer> lines = new HashMap<>();
        while (at < text.length()) {
            int start = line;
            if (take(BLANK).isEmpty()) {
                String key = take(NAME)
                        .orElseThrow(() -> fault(start, "this is not KEY=VALUE; a value of several lines needs quotes"))
                        .group(1);
                Integer earlier = lines.put(key, start);
                if (!NameRule.KEY.accepts(key) || earlier != null) {
                    throw fault(
                            start,
                            earlier == null
                                    ? "a key must be " + NameRule.KEY.description()
                                    : "this key was given on line " + earlier + " too");
                }
                values.put(
                        key,
                        take(QUOTE)
                                .map(quote -> quoted(quote.group(1).charAt(0), start))
                                .orElseGet(() -> bare(start)));
            }
        }
        return values;
    }

    private String bare(int start) {
        if (WRAPPED.matcher(text).region(at - 1, text.length()).lookingAt()) {
            throw fault(start, "it is unclear whether this value goes on in the next line; put it in quotes");
        }
        String value = take(BARE).orElseThrow().group(1);
        Matcher comment = COMMENT.matcher(value);
        if (comment.find()) {
            if (comment.end() < value.length() && " \t#".indexOf(value.charAt(comment.end())) < 0) {
                throw fault(
                        start,
                        "it is unclear whether # starts a comment here; put the value in quotes, or a space after the #");
            }
            value = value.substring(0, comment.start());
            warn.accept(source + ", line " + start + ": the text from # on is taken for a comment");
        }
        String trimmed = value.trim();
        if (trimmed.matches("(?s)[`\u2018\u201C].*[`\u2019\u201D]")) {
            throw fault(
                    start, "it is unclear whether the marks around this value belong to it; put it in straight quotes");
        }
        return trimmed;
    }

    private String quoted(char quote, int start) {
        StringBuilder value = new StringBuilder();
        boolean escapes = false;
        for (; at < text.length() && text.charAt(at) != quote; at++) {
            int escape = quote == '"' && text.charAt(at) == '\\' && at + 1 < text.length()
                    ? ESCAPED.indexOf(text.charAt(at + 1))
                    : -1;
            line += text.charAt(at) == '\n' ? 1 : 0;
            value.append(escape < 0 ? text.charAt(at) : MEANT.charAt(escape));
            at += escape < 0 ? 0 : 1;
            escapes |= escape >= 0;
        }
        if (at++ == text.length()) {
            throw fault(start, "this quote is never closed");
        }
        if (take(AFTER_QUOTE).isEmpty()) {
            throw fault(
                    start,
                    "there is text after the quote that closes this value"
                            + (line == start ? "" : ", on line " + line));
        }
        if (escapes) {
            warn.accept(source + ", line " + start
                    + ": backslashes in double quotes are read as escapes; single quotes keep them");
        }
        return value.toString();
    }

    private Optional<MatchResult> take(Pattern pattern) {
        Matcher matcher = pattern.matcher(text).region(at, text.length());
        if (!matcher.lookingAt()) {
            return Optional.empty();
        }
        at = matcher.end();
        line += matcher.group().endsWith("\n") ? 1 : 0;
        return Optional.of(matcher);
    }

    private CliFailure fault(int where, String message) {
        return Documents.fault(source, where, message);
    }
}
