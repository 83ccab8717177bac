package dev.stark.cli.input;

import dev.stark.cli.shell.CliFailure;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;

/** YAML, from the parser's events, so that nothing is constructed or retyped, and what would change a value is refused. */
final class YamlTrees {
    private static final Set<String> NOTHING = Set.of("", "~", "null", "Null", "NULL");
    private static final Pattern PLAIN_TAG = Pattern.compile("tag:yaml.org,2002:(str|int|float|bool|map|seq)");

    /** YAML 1.1 takes these for line breaks, and 1.2 does not. */
    private static final Pattern DISPUTED = Pattern.compile("[\\x{85}\\x{2028}\\x{2029}]");

    private static final Pattern UNCLEAR_COMMENT = Pattern.compile("[ \\t]++#[^ \\t#]");
    private static final Set<String> NO_VALUES = Set.of("apiVersion", "kind", "type", "immutable");

    private final String source;
    private final String text;
    private final Iterator<Event> events;
    private final Map<String, Anchored> anchors = new HashMap<>();
    private final Map<String, Integer> unusedOnText = new LinkedHashMap<>();
    private long nodes;
    private long characters;
    private int line = 1;
    private String lastKey = "";

    /** The parser counts code points, and the text is indexed by chars. */
    private int codePointsRead;

    private int charsRead;

    private YamlTrees(String source, String text, Iterator<Event> events) {
        this.text = text;
        this.source = source;
        this.events = events;
    }

    static List<Tree> parse(String text, String source) {
        Matcher disputed = DISPUTED.matcher(text);
        if (disputed.find()) {
            throw Documents.fault(
                    source,
                    (int) text.substring(0, disputed.end()).lines().count(),
                    "a Unicode line separator must be escaped, in double quotes");
        }
        LoaderOptions limits = new LoaderOptions();
        limits.setCodePointLimit(Documents.MAX_BYTES);
        YamlTrees trees = new YamlTrees(
                source, text, new Yaml(limits).parse(new StringReader(text)).iterator());
        try {
            return trees.documents();
        } catch (MarkedYAMLException e) {
            throw Documents.fault(
                    source,
                    Optional.ofNullable(e.getProblemMark())
                            .map(mark -> mark.getLine() + 1)
                            .orElse(trees.line),
                    "this is not valid YAML; look for a tab, an open quote, or a value that needs quotes");
        } catch (YAMLException | IllegalArgumentException | IndexOutOfBoundsException e) {
            throw Documents.fault(
                    source, trees.line, "this, or a later line, has a character or an escape that YAML does not allow");
        }
    }

    private List<Tree> documents() {
        List<Tree> documents = new ArrayList<>();
        while (events.hasNext()) {
            if (next().is(Event.ID.DocumentStart)) {
                documents.add(read(next(), 1));
                anchors.clear();
                // "password: &abc def" would lose its first word.
                unusedOnText.values().stream().findFirst().ifPresent(at -> {
                    throw Documents.fault(
                            source, at, "a value that starts with & needs quotes, unless it is an anchor that is used");
                });
            }
        }
        return documents;
    }

    private Tree read(Event event, int depth) {
        String anchor = ((NodeEvent) event).getAnchor();
        if (event instanceof AliasEvent) {
            Anchored known = Optional.ofNullable(anchors.get(anchor))
                    .orElseThrow(() -> fault("a value that starts with * needs quotes, unless it names an anchor"));
            unusedOnText.remove(anchor);
            count(known.nodes(), known.characters(), depth);
            return known.tree();
        }
        String tag = event instanceof ScalarEvent scalar ? scalar.getTag() : ((CollectionStartEvent) event).getTag();
        if (tag != null && !PLAIN_TAG.matcher(tag).matches()) {
            throw fault("a value that starts with ! needs quotes, as tags are not read");
        }
        long nodesBefore = nodes;
        long charactersBefore = characters;
        count(1, event instanceof ScalarEvent scalar ? scalar.getValue().length() : 0, depth);
        Tree tree = event instanceof ScalarEvent scalar
                ? scalar(scalar)
                : event.is(Event.ID.SequenceStart) ? list(depth) : mapping(depth);
        if (anchor != null) {
            anchors.put(anchor, new Anchored(tree, nodes - nodesBefore, characters - charactersBefore));
            if (event instanceof ScalarEvent) {
                unusedOnText.put(anchor, line);
            }
        }
        return tree;
    }

    private Tree scalar(ScalarEvent scalar) {
        return scalar.isPlain() && scalar.getTag() == null && NOTHING.contains(scalar.getValue())
                ? new Tree(source, line, null)
                : Documents.scalar(source, line, scalar.getValue());
    }

    private Tree list(int depth) {
        int start = line;
        List<Tree> items = new ArrayList<>();
        for (Event event = next(); !event.is(Event.ID.SequenceEnd); event = next()) {
            items.add(read(event, depth + 1));
        }
        return new Tree(source, start, items);
    }

    private Tree mapping(int depth) {
        int start = line;
        Map<String, Tree> entries = new LinkedHashMap<>();
        Map<String, Tree> merged = new LinkedHashMap<>();
        boolean ofValues = lastKey.equals("stringData");
        for (Event event = next(); !event.is(Event.ID.MappingEnd); event = next()) {
            if (!(event instanceof ScalarEvent key) || key.getAnchor() != null || key.getTag() != null) {
                throw fault("a key must be plain text");
            }
            if (entries.containsKey(key.getValue())) {
                throw fault("this key was given before");
            }
            Event valueEvent = next();
            lastKey = key.getValue();
            if (depth == 1 ? !NO_VALUES.contains(lastKey) : ofValues) {
                refuseIfCut(valueEvent);
            }
            Tree value = read(valueEvent, depth + 1);
            if (key.isPlain() && key.getValue().equals("<<")) {
                (valueEvent.is(Event.ID.SequenceStart) ? value.items() : List.of(value))
                        .forEach(other -> other.entries().forEach(merged::putIfAbsent));
            } else {
                entries.put(key.getValue(), value);
            }
        }
        merged.forEach(entries::putIfAbsent);
        return new Tree(source, start, entries);
    }

    /** To YAML, "abc #1" is "abc". Where that may be a password, it is refused as it is in a .env file. */
    private void refuseIfCut(Event value) {
        if (value instanceof ScalarEvent scalar && scalar.isPlain()) {
            int end = scalar.getEndMark().getIndex();
            charsRead = text.offsetByCodePoints(charsRead, end - codePointsRead);
            codePointsRead = end;
            if (UNCLEAR_COMMENT.matcher(text).region(charsRead, text.length()).lookingAt()) {
                throw fault(
                        "it is unclear whether # starts a comment here; put the value in quotes, or a space after the #");
            }
        }
    }

    /** An alias counts as all that it stands for. */
    private void count(long moreNodes, long moreCharacters, int depth) {
        nodes += moreNodes;
        characters += moreCharacters;
        if (depth > Documents.MAX_DEPTH || nodes > Documents.MAX_NODES || characters > Documents.MAX_BYTES) {
            throw fault("this is past a limit, with aliases written out: %d levels, %d items, or 64 MiB"
                    .formatted(Documents.MAX_DEPTH, Documents.MAX_NODES));
        }
    }

    private Event next() {
        Event event = events.next();
        line = event.getStartMark().getLine() + 1;
        return event;
    }

    private CliFailure fault(String message) {
        return Documents.fault(source, line, message);
    }

    private record Anchored(Tree tree, long nodes, long characters) {}
}
