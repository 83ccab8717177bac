package dev.stark.api.cluster;

import dev.stark.crypto.MasterKey;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the process that hosts the API does about a new master key, which it must have again at its next start. */
public interface MasterKeyProvider {
    /**
     * Is called before the change is sent.
     *
     * @param given the caller's passphrase; without one, the key is to come from where this server gets its key
     * @param retiredIds the keys to refuse
     * @throws StartupException with the reason, if there is no new key to be had
     */
    MasterKey prepare(@Nullable String given, List<String> retiredIds);

    /** The key that this server would start with now, for a change that another server made. */
    Optional<MasterKey> reload();

    /** Is called with the key in force, whenever it may have changed. */
    void inForce(MasterKey master);
}
