package dev.stark.crypto;

import static java.util.Objects.requireNonNull;

import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.ContainerSecrets;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.pod.PodSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A {@code PodSecretPayload} in the clear. Unlike the generated class it prints no value, and closing wipes them. */
public final class OpenedPayload implements AutoCloseable {
    private final PodSpec spec;
    private final boolean ofService;
    private final @Nullable String serviceName;
    private final List<ExternalTarget> externals;
    private final Map<String, OpenedSecrets> containers = new HashMap<>();

    /** Takes over the arrays behind the payload's buffers. */
    public OpenedPayload(PodSecretPayload payload) {
        spec = payload.getSpec();
        ofService = payload.getOfService();
        serviceName = payload.getServiceName();
        externals = List.copyOf(payload.getExternalServices());
        containers.put(
                spec.getContainerName(),
                new OpenedSecrets(new ContainerSecrets(payload.getEnv(), payload.getVolumes(), payload.getPlaces())));
        payload.getOtherContainers().forEach((name, secrets) -> containers.put(name, new OpenedSecrets(secrets)));
    }

    public PodSpec spec() {
        return spec;
    }

    public boolean ofService() {
        return ofService;
    }

    /** Null too from a server of the first release. */
    public @Nullable String serviceName() {
        return serviceName;
    }

    public List<ExternalTarget> externals() {
        return externals;
    }

    /** Those of the pod's first container, which has the registry logins too. */
    public OpenedSecrets secrets() {
        return secretsOf(spec.getContainerName());
    }

    public OpenedSecrets secretsOf(String container) {
        return requireNonNull(containers.get(container));
    }

    @Override
    public void close() {
        containers.values().forEach(OpenedSecrets::wipe);
    }
}
