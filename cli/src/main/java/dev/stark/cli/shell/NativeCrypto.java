package dev.stark.cli.shell;

import java.security.Security;
import org.conscrypt.Conscrypt;

/**
 * Lets Tink do X25519 and Ed25519 in BoringSSL, at a third of the cost. Where that library does not load, Tink's own code gives
 * the same results. It is the last provider, so TLS and all else stay the JDK's.
 */
public final class NativeCrypto {
    private NativeCrypto() {}

    /** It applies to keys that are taken into use afterwards. */
    public static void install() {
        if (Conscrypt.isAvailable()) {
            Security.addProvider(Conscrypt.newProvider());
        }
    }
}
