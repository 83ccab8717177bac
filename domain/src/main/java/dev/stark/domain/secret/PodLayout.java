package dev.stark.domain.secret;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Rejections;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.secret.SecretVersion;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The {@link SecretLayout} of each of a pod's containers. The decider refuses what has a conflict, and the injector fills in the values. */
public final class PodLayout {
    public static final int MAX_PAYLOAD_BYTES = 4 * 1024 * 1024;

    /** With the values and the external services, this keeps a delivery within one record. */
    private static final int MAX_DESCRIPTION_BYTES = 1024 * 1024;

    private final PodSpec spec;
    private final Map<String, SecretLayout> containers = new LinkedHashMap<>();

    /** @param secrets the current versions by name. A binding of a secret that is not among them fills nothing. */
    public PodLayout(PodSpec spec, Map<String, SecretVersion> secrets) {
        this.spec = spec;
        Containers.of(spec)
                .forEach(container -> containers.put(container.getName(), new SecretLayout(container, secrets)));
    }

    public SecretLayout of(String container) {
        return requireNonNull(containers.get(container));
    }

    /** The secrets that any container is given, in order. */
    public Stream<String> secrets() {
        return containers.values().stream()
                .flatMap(layout -> layout.places().keySet().stream())
                .distinct()
                .sorted();
    }

    /** Empty if the pod can have all that it asks for. */
    public Optional<Rejection> conflict() {
        return containers.values().stream()
                .flatMap(layout -> layout.conflict().stream())
                .findFirst()
                .or(this::excess);
    }

    private Optional<Rejection> excess() {
        long values = containers.values().stream()
                .mapToLong(SecretLayout::payloadBytes)
                .sum();
        if (values > MAX_PAYLOAD_BYTES) {
            return tooLarge(
                    "a pod's secrets may total %d bytes (4 MiB); these total %d".formatted(MAX_PAYLOAD_BYTES, values));
        }
        long names =
                containers.values().stream().mapToLong(SecretLayout::nameBytes).sum();
        return Wire.encode(spec).length + names > MAX_DESCRIPTION_BYTES
                ? tooLarge("a pod's spec and the names of its files and variables may total 1 MiB; bind fewer keys")
                : Optional.empty();
    }

    private static Optional<Rejection> tooLarge(String message) {
        return Optional.of(Rejections.of(RejectionCode.PAYLOAD_TOO_LARGE, message));
    }
}
