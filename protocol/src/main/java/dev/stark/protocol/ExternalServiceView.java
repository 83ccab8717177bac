package dev.stark.protocol;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** @param externalName a name in the DNS; null if it has addresses instead */
public record ExternalServiceView(
        UUID id,
        String name,
        String namespace,
        @Nullable String externalName,
        List<String> addresses,
        @Nullable Integer port,
        Instant createdAt,
        Instant updatedAt,
        Map<String, String> selector,
        List<Mapping> ports) {
    /** @param targetPort a number, or the name of a container's port */
    public record Mapping(int port, String protocol, String targetPort) {}

    public ExternalServiceView {
        selector = requireNonNullElse(selector, Map.of());
        ports = requireNonNullElse(ports, List.of());
    }
}
