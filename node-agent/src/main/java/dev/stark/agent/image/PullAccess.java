package dev.stark.agent.image;

import dev.stark.domain.container.ImageName;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/** What a pod can show to a registry. */
public final class PullAccess {
    private final String namespace;
    private final Set<UUID> secrets;
    private final byte[] config;

    /**
     * @param secrets the ids of its pull secrets
     * @param config their logins as a Docker config.json, which it takes over; empty if it has none
     */
    public PullAccess(String namespace, Set<UUID> secrets, byte[] config) {
        this.namespace = namespace;
        this.secrets = secrets;
        this.config = config;
    }

    String namespace() {
        return namespace;
    }

    Set<UUID> secrets() {
        return secrets;
    }

    List<RegistryLogin> loginsFor(ImageName image) {
        return RegistryLogin.in(config, image);
    }

    void wipe() {
        Arrays.fill(config, (byte) 0);
    }
}
