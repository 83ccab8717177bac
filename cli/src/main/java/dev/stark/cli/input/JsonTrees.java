package dev.stark.cli.input;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.stark.cli.shell.CliFailure;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** JSON, as one value or several after each other. */
final class JsonTrees {
    private static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Documents.MAX_DEPTH)
                    .maxTokenCount(Documents.MAX_NODES)
                    .build())
            .build();

    private JsonTrees() {}

    static List<Tree> parse(String text, String source) {
        List<Tree> documents = new ArrayList<>();
        try (JsonParser parser = JSON.createParser(text)) {
            while (parser.nextToken() != null) {
                documents.add(read(parser, source));
            }
            return documents;
        } catch (com.fasterxml.jackson.core.exc.StreamConstraintsException e) {
            throw CliFailure.invalid(source + " is past a limit: " + Documents.MAX_DEPTH + " levels, or "
                    + Documents.MAX_NODES + " items");
        } catch (IOException e) {
            throw Documents.fault(
                    source,
                    e instanceof JsonProcessingException at && at.getLocation() != null
                            ? at.getLocation().getLineNr()
                            : 1,
                    "this is not valid JSON");
        }
    }

    private static Tree read(JsonParser parser, String source) throws IOException {
        int line = parser.currentTokenLocation().getLineNr();
        if (parser.hasToken(JsonToken.START_ARRAY)) {
            List<Tree> items = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                items.add(read(parser, source));
            }
            return new Tree(source, line, items);
        }
        if (parser.hasToken(JsonToken.START_OBJECT)) {
            Map<String, Tree> entries = new LinkedHashMap<>();
            for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
                int keyLine = parser.currentTokenLocation().getLineNr();
                parser.nextToken();
                if (entries.put(key, read(parser, source)) != null) {
                    throw Documents.fault(source, keyLine, "this key was given before");
                }
            }
            return new Tree(source, line, entries);
        }
        return parser.hasToken(JsonToken.VALUE_NULL)
                ? new Tree(source, line, null)
                : Documents.scalar(source, line, parser.getText());
    }
}
