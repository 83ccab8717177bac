package dev.stark.protocol.audit;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The end of every stream at one moment. Keep it where those who can write to Kafka cannot reach. */
public record Checkpoint(UUID clusterId, Map<String, Head> streams) {
    /** False if a part was missing from the JSON that it was read from. */
    @JsonIgnore
    public boolean isWhole() {
        return Stream.of(clusterId, streams).allMatch(Objects::nonNull)
                && streams.values().stream()
                        .allMatch(head ->
                                Optional.ofNullable(head).map(Head::link).isPresent());
    }

    /** @param link in hex */
    public record Head(long sequence, String link) {}
}
