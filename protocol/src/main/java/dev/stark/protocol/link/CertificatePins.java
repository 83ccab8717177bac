package dev.stark.protocol.link;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.cert.X509Certificate;
import java.util.HexFormat;

/** A pin names a server by its key: SHA-256 of the certificate's SubjectPublicKeyInfo, in hex. */
public final class CertificatePins {
    private CertificatePins() {}

    public static String of(X509Certificate certificate) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256")
                            .digest(certificate.getPublicKey().getEncoded()));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
