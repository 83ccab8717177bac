package dev.stark.injector;

import dev.stark.schemas.secret.EncryptedVersion;
import java.util.Optional;
import java.util.UUID;

/** Where the injector finds a version's content, so that it need not keep a copy of every secret. */
public interface Ciphertexts {
    /** It is empty if a later event has destroyed the version. */
    Optional<EncryptedVersion> of(UUID secretId, int version);
}
