package dev.stark.domain.secret;

import static java.util.Objects.requireNonNull;

import dev.stark.schemas.secret.KeyInfo;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The keys of one secret version with their values, sorted by key. Closing wipes them all. */
public final class SecretValues implements AutoCloseable {
    private final SortedMap<String, Plaintext> values = new TreeMap<>();

    /** The reverse of {@link #joined()}. */
    public static SecretValues split(Plaintext joined, List<KeyInfo> keys) {
        SecretValues split = new SecretValues();
        int offset = 0;
        for (KeyInfo key : keys) {
            split.put(
                    key.getName(),
                    Plaintext.owning(Arrays.copyOfRange(joined.reveal(), offset, offset + key.getSize())));
            offset += key.getSize();
        }
        return split;
    }

    /** Takes the value over. */
    public void put(String key, Plaintext value) {
        remove(key);
        values.put(key, value);
    }

    public void remove(String key) {
        Plaintext removed = values.remove(key);
        if (removed != null) {
            removed.close();
        }
    }

    public Plaintext get(String key) {
        return requireNonNull(values.get(key));
    }

    public Set<String> keys() {
        return Collections.unmodifiableSet(values.keySet());
    }

    public long totalBytes() {
        return values.values().stream().mapToLong(Plaintext::size).sum();
    }

    /** As if every value were new in this version. */
    public List<KeyInfo> describe(int version) {
        return values.entrySet().stream()
                .map(entry -> new KeyInfo(
                        entry.getKey(),
                        entry.getValue().size(),
                        entry.getValue().isText(),
                        version))
                .toList();
    }

    /** The values end to end, in key order: the form that is encrypted. */
    public Plaintext joined() {
        ByteBuffer joined = ByteBuffer.allocate(Math.toIntExact(totalBytes()));
        values.values().forEach(value -> joined.put(value.reveal()));
        return Plaintext.owning(joined.array());
    }

    public boolean sameAs(SecretValues other) {
        return keys().equals(other.keys()) && keys().stream().allMatch(key -> get(key).sameAs(other.get(key)));
    }

    @Override
    public void close() {
        values.values().forEach(Plaintext::close);
    }
}
