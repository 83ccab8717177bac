package dev.stark.crypto;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.WrappedKey;
import java.nio.ByteBuffer;
import java.util.UUID;

/** Envelope encryption: each version under a data key of its own, and that key under the master key. */
public final class SecretCipher {
    private final MasterKeys masters;

    SecretCipher(MasterKeys masters) {
        this.masters = masters;
    }

    public ProposedVersion encrypt(
            String namespace, String name, UUID secretId, SecretVersion version, SecretValues values) {
        DataKeyName keyName = new DataKeyName(namespace, name, secretId, version.getNumber());
        try (Plaintext dataKey = AesGcm.newKey();
                Plaintext joined = values.joined()) {
            ByteBuffer ciphertext = AesGcm.encrypt(dataKey, joined, associatedData(keyName, version));
            return new ProposedVersion(
                    new EncryptedVersion(secretId, name, version, ciphertext),
                    masters.current().wrap(dataKey, keyName.toString()));
        }
    }

    /** @throws UnreadableRecordException if the ciphertext or its key was changed, or belongs to another version */
    public SecretValues decrypt(String namespace, EncryptedVersion content, WrappedKey wrapped) {
        DataKeyName keyName = DataKeyName.of(namespace, content);
        try (Plaintext dataKey = masters.unwrap(wrapped, keyName.toString());
                Plaintext joined = AesGcm.decrypt(
                        dataKey, content.getCiphertext(), associatedData(keyName, content.getVersion()))) {
            return SecretValues.split(joined, content.getVersion().getKeys());
        }
    }

    /** {@code stark secret NAMESPACE/NAME/ID/VERSION KEY:SIZE KEY:SIZE ...} */
    private static String associatedData(DataKeyName name, SecretVersion version) {
        return "stark secret " + name + " "
                + version.getKeys().stream()
                        .map(key -> key.getName() + ":" + key.getSize())
                        .collect(joining(" "));
    }
}
