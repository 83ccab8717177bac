package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.WrappedKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.UUID;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;

class SecretCipherTest {
    private final MasterKey master = MasterKey.fromPassphrase("master");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private final SecretCipher cipher = keys.secrets();
    private final UUID id = UUID.randomUUID();

    private ProposedVersion encrypt(String name, int number) {
        SecretValues values = new SecretValues();
        values.put("a", Plaintext.owning("one".getBytes(UTF_8)));
        values.put("b", Plaintext.owning("three".getBytes(UTF_8)));
        return cipher.encrypt(
                "ns",
                name,
                id,
                SecretVersion.newBuilder()
                        .setNumber(number)
                        .setKeys(values.describe(number))
                        .setInjection(Injections.plainVariables())
                        .build(),
                values);
    }

    private void assertRefused(String namespace, EncryptedVersion content, WrappedKey key) {
        assertThatThrownBy(() -> cipher.decrypt(namespace, content, key)).isInstanceOf(UnreadableRecordException.class);
    }

    /** Opens it with the JDK alone, by the format in docs/reference/formats.md. */
    @Test
    void theFormatIsAesGcmUnderADataKeyWrappedBySha256OfThePassphrase() throws Exception {
        ProposedVersion proposed = encrypt("db", 4);
        byte[] masterBytes = MessageDigest.getInstance("SHA-256").digest("master".getBytes(UTF_8));
        byte[] dataKey = gcm(masterBytes, proposed.getDataKey().getCiphertext(), "stark key ns/db/" + id + "/4");
        assertThat(dataKey).hasSize(32);
        assertThat(gcm(dataKey, proposed.getContent().getCiphertext(), "stark secret ns/db/" + id + "/4 a:3 b:5"))
                .asString(UTF_8)
                .isEqualTo("onethree");
        assertThat(gcm(masterBytes, encrypt("db", 4).getDataKey().getCiphertext(), "stark key ns/db/" + id + "/4"))
                .isNotEqualTo(dataKey);
    }

    @Test
    void everyChangedByteIsRefused() {
        ProposedVersion proposed = encrypt("db", 1);
        assertThat(cipher.decrypt("ns", proposed.getContent(), proposed.getDataKey())
                        .get("b")
                        .reveal())
                .asString(UTF_8)
                .isEqualTo("three");
        for (ByteBuffer bytes : List.of(
                proposed.getContent().getCiphertext(), proposed.getDataKey().getCiphertext())) {
            for (int i = 0; i < bytes.limit(); i++) {
                bytes.put(i, (byte) (bytes.get(i) ^ 1));
                assertRefused("ns", proposed.getContent(), proposed.getDataKey());
                bytes.put(i, (byte) (bytes.get(i) ^ 1));
            }
        }
    }

    @Test
    void aCiphertextMovedWithItsKeyIsRefused() {
        ProposedVersion source = encrypt("db", 1);
        assertRefused("other", source.getContent(), source.getDataKey());
        for (ProposedVersion target : List.of(encrypt("another", 1), encrypt("db", 2))) {
            target.getContent().setCiphertext(source.getContent().getCiphertext());
            assertRefused("ns", target.getContent(), source.getDataKey());
        }
    }

    @Test
    void shiftingTheBorderBetweenValuesIsRefused() {
        ProposedVersion proposed = encrypt("db", 1);
        proposed.getContent().getVersion().setKeys(List.of(new KeyInfo("a", 8, true, 1), new KeyInfo("b", 0, true, 1)));
        assertRefused("ns", proposed.getContent(), proposed.getDataKey());
    }

    @Test
    void afterARotationTheNewKeyAloneOpensEverythingAndTheOldOpensNothingWrappedAgain() {
        ProposedVersion proposed = encrypt("db", 1);
        MasterKey next = MasterKey.fromPassphrase("next");
        ClusterRecord rotated = keys.masters().prepareRotation(next);
        assertThatThrownBy(() -> ClusterKeys.unwrap(rotated, master)).isInstanceOf(UnreadableRecordException.class);

        ClusterKeys afterACrash = ClusterKeys.unwrap(rotated, next);
        DataKeyName name = DataKeyName.of("ns", proposed.getContent());
        WrappedKey again = afterACrash.masters().rewrap(proposed.getDataKey(), name);
        for (WrappedKey key : List.of(proposed.getDataKey(), again)) {
            assertThat(afterACrash
                            .secrets()
                            .decrypt("ns", proposed.getContent(), key)
                            .keys())
                    .containsExactly("a", "b");
        }
        assertThatThrownBy(() -> master.unwrap(again, name.toString())).isInstanceOf(UnreadableRecordException.class);
    }

    private static byte[] gcm(byte[] key, ByteBuffer ciphertext, String associated) throws Exception {
        byte[] bytes = Wire.bytesOf(ciphertext);
        Cipher gcm = Cipher.getInstance("AES/GCM/NoPadding");
        gcm.init(Cipher.DECRYPT_MODE, new SecretKeySpec(key, "AES"), new GCMParameterSpec(128, bytes, 0, 12));
        gcm.updateAAD(associated.getBytes(UTF_8));
        return gcm.doFinal(bytes, 12, bytes.length - 12);
    }
}
