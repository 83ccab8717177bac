package dev.stark.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param namespaces empty for all
 * @param status "active", "expired" or "revoked"
 * @param token shown only in the reply that creates it
 */
public record TokenView(
        UUID id,
        String name,
        String role,
        List<String> namespaces,
        String status,
        Instant createdAt,
        @Nullable Instant expiresAt,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String token) {
    @Override
    public String toString() {
        return "token " + name;
    }
}
