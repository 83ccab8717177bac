package dev.stark.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A secret's metadata. There is no way to read a value.
 *
 * @param usedBy the first 100 users; null in a list
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record SecretView(
        UUID id,
        String name,
        String namespace,
        String type,
        int keyCount,
        List<Key> keys,
        InjectionView injection,
        int version,
        boolean immutable,
        @Nullable Instant certificateExpiresAt,
        @Nullable List<User> usedBy,
        String createdBy,
        Instant createdAt,
        Instant updatedAt) {
    /**
     * @param size in bytes
     * @param target the variable or file that the key becomes
     */
    public record Key(String name, int size, String target) {}

    /** @param kind "service" or "pod" */
    public record User(String kind, String name) {}
}
