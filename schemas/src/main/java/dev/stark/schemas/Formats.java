package dev.stark.schemas;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.avro.Schema;

/**
 * Every version of the schemas that has been in use. Version N is the resource {@code formats/N.avsc}, which holds all the
 * records of that time and never changes once it is released.
 */
public final class Formats {
    private static final Map<Integer, Map<String, Schema>> PARSED = new ConcurrentHashMap<>();

    private Formats() {}

    /** The version that this release writes. */
    public static int latest() {
        int version = 1;
        while (Formats.class.getResource(resourceOf(version + 1)) != null) {
            version++;
        }
        return version;
    }

    /** The forms that a record has had, oldest first. */
    public static List<Schema> historyOf(Schema record) {
        Map<Integer, Schema> byId = new LinkedHashMap<>();
        for (int version = 1; version <= latest(); version++) {
            Optional.ofNullable(recordsOf(version).get(record.getFullName()))
                    .ifPresent(form -> byId.put(Wire.idOf(form), form));
        }
        return List.copyOf(byId.values());
    }

    /** By their full names. */
    static Map<String, Schema> recordsOf(int version) {
        return PARSED.computeIfAbsent(version, Formats::parse);
    }

    private static Map<String, Schema> parse(int version) {
        try (InputStream in = Formats.class.getResourceAsStream(resourceOf(version))) {
            return new Schema.Parser()
                    .parse(in).getTypes().stream().collect(Collectors.toMap(Schema::getFullName, schema -> schema));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String resourceOf(int version) {
        return "formats/" + version + ".avsc";
    }
}
