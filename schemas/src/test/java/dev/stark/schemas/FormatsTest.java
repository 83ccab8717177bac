package dev.stark.schemas;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Refuses a change of the schemas that old data or an old reader could not live with. */
class FormatsTest {
    private static Map<String, Schema> present() throws Exception {
        Path classes = Path.of("target/classes");
        Map<String, Schema> records = new TreeMap<>();
        try (Stream<Path> files = Files.walk(classes)) {
            for (Path file : files.filter(path -> path.toString().matches("[^$-]*\\.class"))
                    .toList()) {
                Class<?> type = Class.forName(classes.relativize(file)
                        .toString()
                        .replace(".class", "")
                        .replace('/', '.'));
                if (SpecificRecord.class.isAssignableFrom(type)) {
                    records.put(
                            type.getName(), (Schema) type.getField("SCHEMA$").get(null));
                }
            }
        }
        return records;
    }

    private static Map<String, Integer> ids(Map<String, Schema> records) {
        return records.values().stream().collect(Collectors.toMap(Schema::getFullName, Wire::idOf));
    }

    private static List<String> breaks(Map<String, Schema> old, Map<String, Schema> next) {
        List<String> breaks = new ArrayList<>();
        old.forEach((name, before) -> {
            Schema after = next.get(name);
            if (after == null) {
                breaks.add(name + " is gone");
                return;
            }
            faults(after, before).forEach(fault -> breaks.add("old data of " + name + ": " + fault.getMessage()));
            faults(before, withoutNewKinds(after, old, new HashMap<>()))
                    .forEach(fault -> breaks.add("old readers of " + name + ": " + fault.getMessage()));
        });
        return breaks;
    }

    private static Stream<SchemaCompatibility.Incompatibility> faults(Schema reader, Schema writer) {
        return SchemaCompatibility.checkReaderWriterCompatibility(reader, writer)
                .getResult()
                .getIncompatibilities()
                .stream();
    }

    /** An old reader skips a new kind of event by its header, so the unions that list the kinds may gain new records. */
    private static Schema withoutNewKinds(Schema schema, Map<String, Schema> old, Map<String, Schema> done) {
        return switch (schema.getType()) {
            case UNION ->
                Schema.createUnion(schema.getTypes().stream()
                        .map(branch -> withoutNewKinds(branch, old, done))
                        .toList());
            case RECORD -> {
                if (!done.containsKey(schema.getFullName())) {
                    List<Schema.Field> fields = new ArrayList<>();
                    for (Schema.Field field : schema.getFields()) {
                        Schema type = Set.of("body", "notice", "resource").contains(field.name())
                                        && field.schema().isUnion()
                                ? Schema.createUnion(field.schema().getTypes().stream()
                                        .filter(kind -> kind.getType() != Schema.Type.RECORD
                                                || old.containsKey(kind.getFullName()))
                                        .toList())
                                : field.schema();
                        fields.add(new Schema.Field(field, withoutNewKinds(type, old, done)));
                    }
                    done.put(
                            schema.getFullName(), Schema.createRecord(schema.getFullName(), null, null, false, fields));
                }
                yield done.get(schema.getFullName());
            }
            default -> schema;
        };
    }

    private static Map<String, Schema> record(String fields) {
        return Map.of(
                "R",
                new Schema.Parser()
                        .parse(("{'type':'record','name':'R','fields':[" + fields + "]}").replace('\'', '"')));
    }

    @Test
    void theLatestFormatIsThePresentSchemas() throws Exception {
        Map<String, Schema> present = present();
        Files.writeString(
                Path.of("target/format.avsc"),
                Schema.createUnion(List.copyOf(present.values()))
                                .toString()
                                .replace("{\"type\":\"record\"", "\n{\"type\":\"record\"")
                        + "\n");

        assertThat(ids(Formats.recordsOf(Formats.latest())))
                .as(
                        "the schemas have changed: copy schemas/target/format.avsc to formats/%d.avsc, or over %d.avsc if that was never released",
                        Formats.latest() + 1, Formats.latest())
                .isEqualTo(ids(present));
    }

    @Test
    void thePresentSchemasReadEveryFormatAndEveryFormatReadsThem() throws Exception {
        for (int version = 1; version <= Formats.latest(); version++) {
            assertThat(breaks(Formats.recordsOf(version), present()))
                    .as("against format %d", version)
                    .isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'name':'a','type':'int'},{'name':'b','type':'int'}                  | old data
            {'name':'b','type':'int','default':0}                                | old readers
            {'name':'a','type':'long'}                                           | old readers
            {'name':'a','type':['int','string']}                                 | old readers
            {'name':'a','type':'string'}                                         | old data
            """)
    void aBreakingChangeIsFound(String fields, String whom) {
        assertThat(breaks(record("{'name':'a','type':'int'}"), record(fields)))
                .anyMatch(found -> found.startsWith(whom));
    }

    @Test
    void aFieldWithADefaultAndANewKindOfBodyAreAllowed() {
        String body = "{'name':'body','type':[{'type':'record','name':'A','fields':[]}%s]}";
        Map<String, Schema> old = new HashMap<>(record(body.formatted("")));
        Map<String, Schema> next = new HashMap<>(record(body.formatted(",{'type':'record','name':'B','fields':[]}")
                + ",{'name':'b','type':'int','default':0}"));
        Stream.of(old, next)
                .forEach(records -> records.put(
                        "A",
                        records.get("R").getField("body").schema().getTypes().get(0)));
        assertThat(breaks(old, next)).isEmpty();
        assertThat(breaks(record(""), Map.of())).containsExactly("R is gone");
    }
}
