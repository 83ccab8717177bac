package dev.stark.projector.recovery;

import dev.stark.crypto.MasterKey;
import dev.stark.crypto.MasterKeys;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.secret.WrappedKey;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The data keys that still open, from any source, without those that are known to have been destroyed. */
public final class SalvagedKeys {
    private final MasterKeys masters;
    private final List<MasterKey> openers;
    private final Map<String, byte[]> keys = new TreeMap<>();
    private final Set<String> destroyed = new HashSet<>();

    /** @param openers every master key that a source may be under */
    public SalvagedKeys(MasterKeys masters, List<MasterKey> openers) {
        this.masters = masters;
        this.openers = openers;
    }

    /**
     * A record of the keys topic. A later one wins.
     *
     * @param committed false if damage hides how its transaction ended; it then replaces and destroys nothing
     */
    public void add(String name, byte @Nullable [] record, boolean committed) {
        if (record == null) {
            if (committed) {
                destroy(name);
            }
        } else if (committed || !keys.containsKey(name)) {
            try {
                add(new NamedKey(name, Wire.decode(WrappedKey.class, record)));
            } catch (UnreadableRecordException e) {
                // Its version is reported as one without a key.
            }
        }
    }

    /** From a backup. Backups are added before the topic. */
    public void add(NamedKey key) {
        masters.adopt(key.getKey(), key.getName(), openers).ifPresent(wrapped -> {
            keys.put(key.getName(), Wire.encode(wrapped));
            destroyed.remove(key.getName());
        });
    }

    public Stream<NamedKey> all() {
        return keys.entrySet().stream()
                .map(key -> new NamedKey(key.getKey(), Wire.decode(WrappedKey.class, key.getValue())));
    }

    boolean has(DataKeyName name) {
        return keys.containsKey(name.toString());
    }

    boolean isDestroyed(DataKeyName name) {
        return destroyed.contains(name.toString());
    }

    void destroy(String name) {
        keys.remove(name);
        destroyed.add(name);
    }
}
