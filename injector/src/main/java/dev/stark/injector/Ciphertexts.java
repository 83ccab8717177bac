package dev.stark.injector;

import dev.stark.schemas.secret.EncryptedVersion;
import java.util.Optional;
import java.util.UUID;

/** Where the injector finds a version's content, so that it need not keep a copy of every secret. */
public interface Ciphertexts {
    /**
     * Waits until the event that wrote the version is known. It is empty only if a later event has destroyed the version.
     *
     * @throws org.apache.kafka.common.errors.TimeoutException if the wait is long
     */
    Optional<EncryptedVersion> writtenBy(String stream, long sequence, UUID secretId, int version);
}
