package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.ContainerSecrets;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** One container's secrets in the clear. It prints no value, and its {@link OpenedPayload} wipes them. */
public final class OpenedSecrets {
    private final Map<String, List<String>> places;
    private final Map<String, Map<String, Integer>> modes = new HashMap<>();
    private final SecretValues env;
    private final SortedMap<String, SecretValues> mounts = new TreeMap<>();

    /** Takes over the arrays behind the buffers. */
    OpenedSecrets(ContainerSecrets secrets) {
        places = Map.copyOf(secrets.getPlaces());
        secrets.getVolumes().forEach(mount -> modes.put(mount.getMountPath(), mount.getModes()));
        env = take(secrets.getEnv());
        secrets.getVolumes().forEach(mount -> mounts.put(mount.getMountPath(), take(mount.getFiles())));
    }

    /** For each secret, the variable names and mount paths that it fills. */
    public Map<String, List<String>> places() {
        return places;
    }

    /** From file name to permission bits, where they are not the usual ones. */
    public Map<String, Integer> modesAt(String mountPath) {
        return modes.getOrDefault(mountPath, Map.of());
    }

    public SecretValues env() {
        return env;
    }

    /** The files of each mount, by its path. */
    public SortedMap<String, SecretValues> mounts() {
        return Collections.unmodifiableSortedMap(mounts);
    }

    void wipe() {
        env.close();
        mounts.values().forEach(SecretValues::close);
    }

    @SuppressWarnings("ByteBufferBackingArray") // The whole array is to be wiped, wherever the value lies in it.
    private static SecretValues take(Map<String, ByteBuffer> buffers) {
        SecretValues values = new SecretValues();
        buffers.forEach((name, buffer) -> {
            values.put(name, Plaintext.owning(Wire.bytesOf(buffer)));
            Arrays.fill(buffer.array(), (byte) 0);
        });
        return values;
    }
}
