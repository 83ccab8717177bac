package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import java.security.Provider;
import java.security.Security;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NativeCryptoTest {
    private static final byte[] VALUE = "a value".getBytes(UTF_8);

    @AfterEach
    void uninstall() {
        Security.removeProvider("Conscrypt");
    }

    @Test
    void whatIsSealedWithItOpensWithoutAndTheOtherWayRound() {
        Plaintext secret = NodeKey.newPrivateKey();
        NodeKey without = new NodeKey(secret);
        byte[] sealedWithout = NodeKey.seal(without.publicKey(), Plaintext.owning(VALUE), "c");
        NativeCrypto.install();
        byte[] sealedWith = NodeKey.seal(without.publicKey(), Plaintext.owning(VALUE), "c");

        assertThat(new NodeKey(secret).open(sealedWithout, "c").reveal()).isEqualTo(VALUE);
        assertThat(without.open(sealedWith, "c").reveal()).isEqualTo(VALUE);
        assertThat(List.of(Security.getProviders()))
                .last()
                .extracting(Provider::getName)
                .isEqualTo("Conscrypt");
    }

    @Test
    void aKeyOfLowOrderIsRefusedOnBothSides() {
        NativeCrypto.install();
        assertThatThrownBy(() -> NodeKey.seal(new byte[32], Plaintext.owning(VALUE), "c"))
                .hasMessage("not a usable X25519 public key");
        assertThatThrownBy(() -> new NodeKey(NodeKey.newPrivateKey()).open(new byte[64], "c"))
                .isInstanceOf(UnreadableRecordException.class);
    }
}
