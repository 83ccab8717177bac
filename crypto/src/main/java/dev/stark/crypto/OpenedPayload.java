package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.Wire;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.pod.PodSpec;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** A {@code PodSecretPayload} in the clear. Unlike the generated class it prints no value, and closing wipes them. */
public final class OpenedPayload implements AutoCloseable {
    private final PodSpec spec;
    private final boolean ofService;
    private final Map<String, List<String>> places;
    private final List<ExternalTarget> externals;
    private final Map<String, Map<String, Integer>> modes = new HashMap<>();
    private final SecretValues env;
    private final SortedMap<String, SecretValues> mounts = new TreeMap<>();

    /** Takes over the arrays behind the payload's buffers. */
    public OpenedPayload(PodSecretPayload payload) {
        spec = payload.getSpec();
        ofService = payload.getOfService();
        places = Map.copyOf(payload.getPlaces());
        externals = List.copyOf(payload.getExternalServices());
        payload.getVolumes().forEach(mount -> modes.put(mount.getMountPath(), mount.getModes()));
        env = take(payload.getEnv());
        payload.getVolumes().forEach(mount -> mounts.put(mount.getMountPath(), take(mount.getFiles())));
    }

    public PodSpec spec() {
        return spec;
    }

    public boolean ofService() {
        return ofService;
    }

    /** For each secret, the variable names and mount paths that it fills. */
    public Map<String, List<String>> places() {
        return places;
    }

    public List<ExternalTarget> externals() {
        return externals;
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

    @Override
    public void close() {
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
