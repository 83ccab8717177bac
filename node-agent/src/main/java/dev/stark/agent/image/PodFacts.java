package dev.stark.agent.image;

import static java.util.Objects.requireNonNullElse;

import dev.stark.schemas.pod.PodSpec;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What stays the same about a pod for as long as it exists.
 *
 * @param service the name of the service that owns it
 */
public record PodFacts(
        UUID id, String namespace, PodSpec spec, @Nullable String service) {
    private static final int MAX_HOST_NAME = 63;

    /** Its name in a manifest, or else one made of its service's name and its id. */
    public String name() {
        return requireNonNullElse(
                spec.getName(),
                requireNonNullElse(service, "pod") + "-" + id.toString().substring(0, 8));
    }

    /** A long name loses its start, since its end tells a service's pods apart. */
    String hostName() {
        return name().substring(Math.max(0, name().length() - MAX_HOST_NAME)).replaceFirst("^[.-]+", "");
    }
}
