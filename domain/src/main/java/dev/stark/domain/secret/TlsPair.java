package dev.stark.domain.secret;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stark.domain.input.Faults;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMEncryptedKeyPair;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;

/** A certificate chain, leaf first, and the private key that belongs to the leaf. */
public record TlsPair(List<X509Certificate> chain, PrivateKey key) {
    private static final byte[] UTF8_BOM = {(byte) 0xEF, (byte) 0xBB, (byte) 0xBF};

    /** Reads PEM: RSA, EC or Ed25519, as PKCS#1, SEC1 or PKCS#8. Parsers' messages are dropped, as they quote input. */
    public static Optional<TlsPair> parse(
            Plaintext certificates, Plaintext key, String certificateField, String keyField, Faults faults) {
        List<X509Certificate> chain = readChain(certificates, certificateField, faults);
        Optional<PrivateKeyInfo> keyInfo = readKey(key, keyField, faults);
        if (chain.isEmpty() || keyInfo.isEmpty()) {
            return Optional.empty();
        }
        PublicKey leaf = chain.get(0).getPublicKey();
        String algorithm = switch (leaf.getAlgorithm()) {
            case "RSA" -> "SHA256withRSA";
            case "EC" -> "SHA256withECDSA";
            case "EdDSA", "Ed25519" -> "EdDSA";
            default -> "";
        };
        if (algorithm.isEmpty()) {
            faults.invalid(certificateField, "must certify an RSA, EC or Ed25519 key");
            return Optional.empty();
        }
        Optional<PrivateKey> matching = matchingKey(keyInfo.get(), leaf, algorithm);
        if (matching.isEmpty()) {
            faults.invalid(
                    keyField,
                    "is not the key of the first certificate in " + certificateField
                            + " (a chain starts with its leaf; EC keys are P-256, P-384 or P-521)");
        }
        return matching.map(privateKey -> new TlsPair(chain, privateKey));
    }

    public Instant expiresAt() {
        return chain.get(0).getNotAfter().toInstant();
    }

    @Override
    public String toString() {
        return "TlsPair[redacted]";
    }

    private static List<X509Certificate> readChain(Plaintext pem, String field, Faults faults) {
        try {
            List<X509Certificate> chain = new ArrayList<>();
            for (Object block : blocks(pem)) {
                if (block instanceof X509CertificateHolder certificate) {
                    chain.add(new JcaX509CertificateConverter().getCertificate(certificate));
                }
            }
            if (chain.isEmpty()) {
                faults.invalid(field, "holds no PEM certificate" + encodingHint(pem));
            }
            return chain;
        } catch (IOException | GeneralSecurityException | RuntimeException | StackOverflowError e) {
            faults.invalid(field, "holds a PEM block that is damaged or cut short");
            return List.of();
        }
    }

    private static Optional<PrivateKeyInfo> readKey(Plaintext pem, String field, Faults faults) {
        try {
            for (Object block : blocks(pem)) {
                if (block instanceof PEMKeyPair pair) {
                    return Optional.of(pair.getPrivateKeyInfo());
                }
                if (block instanceof PrivateKeyInfo info) {
                    return Optional.of(info);
                }
                if (block instanceof PEMEncryptedKeyPair || block instanceof PKCS8EncryptedPrivateKeyInfo) {
                    faults.invalid(field, "is protected by a passphrase; remove it first, as with openssl pkey");
                    return Optional.empty();
                }
            }
            faults.invalid(field, "holds no PEM private key" + encodingHint(pem));
        } catch (IOException | RuntimeException | StackOverflowError e) {
            faults.invalid(field, "holds a PEM block that is damaged, cut short or not a PKCS#1, SEC1 or PKCS#8 key");
        }
        return Optional.empty();
    }

    private static List<Object> blocks(Plaintext pem) throws IOException {
        byte[] bytes = pem.reveal();
        int start = Arrays.mismatch(bytes, UTF8_BOM) == UTF8_BOM.length ? UTF8_BOM.length : 0;
        try (PEMParser parser = new PEMParser(
                new InputStreamReader(new ByteArrayInputStream(bytes, start, bytes.length - start), ISO_8859_1))) {
            List<Object> blocks = new ArrayList<>();
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                blocks.add(block);
            }
            return blocks;
        }
    }

    private static String encodingHint(Plaintext pem) {
        return pem.isText()
                ? ""
                : "; it looks like DER or UTF-16, and a pod would get it as it is, so save it as ASCII PEM";
    }

    private static Optional<PrivateKey> matchingKey(PrivateKeyInfo info, PublicKey leaf, String algorithm) {
        try (Plaintext encoded = Plaintext.owning(info.getEncoded())) {
            PrivateKey key = KeyFactory.getInstance(leaf.getAlgorithm())
                    .generatePrivate(new PKCS8EncodedKeySpec(encoded.reveal()));
            byte[] probe = "stark key check".getBytes(US_ASCII);
            Signature signature = Signature.getInstance(algorithm);
            signature.initSign(key);
            signature.update(probe);
            byte[] signed = signature.sign();
            signature.initVerify(leaf);
            signature.update(probe);
            return signature.verify(signed) ? Optional.of(key) : Optional.empty();
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            return Optional.empty();
        }
    }
}
