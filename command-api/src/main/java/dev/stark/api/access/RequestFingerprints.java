package dev.stark.api.access;

import dev.stark.crypto.CommandKey;
import dev.stark.events.command.Sender;
import java.util.Arrays;
import java.util.Base64;
import java.util.regex.Pattern;

/**
 * Makes the command id and the request digest, by which a repeat is recognised, safe to store for good.
 *
 * <p>Both are keyed with the cluster's command key, which all servers share and a rotation of the master key only
 * rewraps, and with the caller's token, of which the log has only a hash. Testing a guess at a value in the request takes
 * both. So even the master key does not help to guess at a destroyed value.
 */
public final class RequestFingerprints {
    private static final Pattern RANDOM_UUID =
            Pattern.compile("\\p{XDigit}{8}-\\p{XDigit}{4}-4\\p{XDigit}{3}-[89abAB]\\p{XDigit}{3}-\\p{XDigit}{12}");
    private static final int DIGEST_BYTES = 16;

    private final CommandKey key;
    private final String credential;

    public RequestFingerprints(CommandKey key, String credential) {
        this.key = key;
        this.credential = credential;
    }

    /** For an id that the caller chose and that is on a topic already. */
    public Sender keyDigest(Sender plain) {
        return plain.identifiedBy(plain.commandId(), digestOf(plain));
    }

    /**
     * Some callers make their idempotency key by hashing the request, so the id needs a key as the digest does. A random
     * UUID says nothing of the request. Its id stays the one that format 1 gave it, so that a retry that spans an
     * upgrade has no second effect.
     */
    public Sender keyDigestAndId(Sender plain, String idempotencyKey) {
        return RANDOM_UUID.matcher(idempotencyKey).matches()
                ? keyDigest(plain)
                : plain.identifiedBy(Sender.idFrom(keyed("id " + plain.commandId())), digestOf(plain));
    }

    /** 22 characters, where the digests of format 1 have 32. */
    private String digestOf(Sender plain) {
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(Arrays.copyOf(keyed("digest " + plain.requestDigest()), DIGEST_BYTES));
    }

    private byte[] keyed(String text) {
        return key.derive("request " + text + " " + credential);
    }
}
