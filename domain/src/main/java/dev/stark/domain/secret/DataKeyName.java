package dev.stark.domain.secret;

import dev.stark.schemas.secret.EncryptedVersion;
import java.util.Optional;
import java.util.UUID;

/** Names the data key of one secret version. Its text is the key's record key on the keys topic. */
public record DataKeyName(String namespace, String secret, UUID secretId, int version) {
    public static DataKeyName of(String namespace, EncryptedVersion content) {
        return new DataKeyName(
                namespace,
                content.getName(),
                content.getSecretId(),
                content.getVersion().getNumber());
    }

    public static Optional<DataKeyName> parse(String text) {
        String[] parts = text.split("/", -1);
        try {
            return parts.length == 4
                    ? Optional.of(
                            new DataKeyName(parts[0], parts[1], UUID.fromString(parts[2]), Integer.parseInt(parts[3])))
                    : Optional.empty();
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    @Override
    public String toString() {
        return namespace + "/" + secret + "/" + secretId + "/" + version;
    }
}
