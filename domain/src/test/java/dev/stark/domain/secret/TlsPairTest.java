package dev.stark.domain.secret;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.input.Faults;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.Date;
import java.util.Optional;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TlsPairTest {
    private static final Instant EXPIRY = Instant.parse("2040-05-06T07:08:09Z");
    private static final java.security.Provider BC = new BouncyCastleProvider();

    private final Faults faults = new Faults();

    private static KeyPair keys(String algorithm) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm, BC);
        if (!algorithm.equals("Ed25519")) {
            generator.initialize(algorithm.equals("RSA") ? 2048 : 256);
        }
        return generator.generateKeyPair();
    }

    private static String certificate(KeyPair keys) throws Exception {
        X500Name name = new X500Name("CN=test");
        return pem(new JcaX509v3CertificateBuilder(
                        name, BigInteger.ONE, Date.from(Instant.EPOCH), Date.from(EXPIRY), name, keys.getPublic())
                .build(new JcaContentSignerBuilder("SHA256withECDSA")
                        .build(keys("EC").getPrivate())));
    }

    private static String pem(Object object) throws IOException {
        StringWriter text = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
            writer.writeObject(object);
        }
        return text.toString();
    }

    private Optional<TlsPair> parse(String certificate, String key) {
        return TlsPair.parse(
                Plaintext.owning(certificate.getBytes(UTF_8)),
                Plaintext.owning(key.getBytes(UTF_8)),
                "crt",
                "key",
                faults);
    }

    private String message() {
        return faults.rejection().orElseThrow().getMessage();
    }

    @ParameterizedTest
    @CsvSource({"RSA,RSA PRIVATE KEY", "RSA,PRIVATE KEY", "EC,EC PRIVATE KEY", "EC,PRIVATE KEY", "Ed25519,PRIVATE KEY"})
    void aKeyMatchesItsOwnCertificateAndNoOther(String algorithm, String label) throws Exception {
        KeyPair pair = keys(algorithm);
        String key =
                pem(label.equals("PRIVATE KEY") ? new JcaPKCS8Generator(pair.getPrivate(), null) : pair.getPrivate());
        assertThat(key).startsWith("-----BEGIN " + label);
        assertThat(parse(certificate(pair), key).map(TlsPair::expiresAt)).contains(EXPIRY);
        assertThat(parse(certificate(keys(algorithm)), key)).isEmpty();
        assertThat(message()).contains("is not the key of the first certificate");
    }

    @Test
    void aChainStartsWithItsLeaf() throws Exception {
        KeyPair leaf = keys("EC");
        String issuer = certificate(keys("RSA"));
        assertThat(parse(certificate(leaf) + issuer, pem(leaf.getPrivate()))
                        .orElseThrow()
                        .chain())
                .hasSize(2);
        assertThat(parse(issuer + certificate(leaf), pem(leaf.getPrivate()))).isEmpty();
    }

    @Test
    void filesAsWindowsSavesThemAreRead() throws Exception {
        KeyPair pair = keys("EC");
        assertThat(parse(
                        "\uFEFF" + certificate(pair).replace("\n", "\r\n"),
                        "Bag Attributes\r\n" + pem(pair.getPrivate()).replace("\n", "\r\n")))
                .isPresent();
    }

    @Test
    void damageIsNamedAndNeverQuoted() throws Exception {
        KeyPair pair = keys("EC");
        assertThat(parse(certificate(pair).substring(0, 100), "-----BEGIN CANARY-----\nAAAA\n-----END CANARY-----\n"))
                .isEmpty();
        assertThat(message())
                .contains("crt: holds a PEM block that is damaged", "key: holds a PEM block")
                .doesNotContain("CANARY");
    }
}
