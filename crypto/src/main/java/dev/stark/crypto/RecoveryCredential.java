package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Optional;

/**
 * How the holder of the master key gets a token without sending the key: make a token, and send its hash with a proof.
 * A copy of the credential can only ask for that same token again.
 *
 * <pre>HASH.PROOF, where PROOF is HMAC-SHA256 of "stark recover HASH" under the master key</pre>
 */
public final class RecoveryCredential {
    private RecoveryCredential() {}

    public static String credential(String tokenHash, MasterKey master) {
        return tokenHash + "." + HexFormat.of().formatHex(master.tag("stark recover " + tokenHash));
    }

    /** Returns the token's hash if the proof holds. */
    public static Optional<String> check(String credential, MasterKey master) {
        return Optional.of(credential.split("\\.", 2)[0])
                .filter(hash -> hash.matches("[0-9a-f]{64}")
                        && MessageDigest.isEqual(credential(hash, master).getBytes(UTF_8), credential.getBytes(UTF_8)));
    }
}
