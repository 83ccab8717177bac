package dev.stark.domain.decision;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A resource as {@code stark audit replay} shows it. */
public record ResourceSummary(@Nullable String namespace, String name, Map<String, String> facts) {
    public static ResourceSummary of(@Nullable String namespace, String name) {
        return new ResourceSummary(namespace, name, Map.of());
    }

    /** A fact with no value is left out. */
    public ResourceSummary with(String fact, @Nullable Object value) {
        Map<String, String> more = new LinkedHashMap<>(facts);
        more.put(fact, Objects.toString(value, ""));
        more.remove(fact, "");
        return new ResourceSummary(namespace, name, more);
    }
}
