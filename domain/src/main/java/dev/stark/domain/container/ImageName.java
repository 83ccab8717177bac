package dev.stark.domain.container;

import static java.util.Objects.requireNonNullElse;

import dev.stark.schemas.pod.PullPolicy;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An image's reference, with the defaults that Docker and Kubernetes fill in.
 *
 * @param registry its host, and its port if it has one
 * @param version a colon and a tag, or an at sign and a digest
 */
public record ImageName(String registry, String repository, String version) {
    public static final String DOCKER_HUB = "docker.io";

    private static final int MAX_LENGTH = 512;
    private static final Pattern REGISTRY =
            Pattern.compile("([A-Za-z0-9][A-Za-z0-9.-]*|\\[[0-9A-Fa-f:]+])(:[0-9]{1,5})?");
    private static final String PART = "[a-z0-9]++(?:(?:\\.|__?|-++)[a-z0-9]++)*+";
    private static final Pattern REST = Pattern.compile(
            "(" + PART + "(?:/" + PART + ")*+)(:\\w[\\w.-]{0,127})?(@sha256:[0-9a-f]{64}|@sha512:[0-9a-f]{128})?");

    public static Optional<ImageName> parse(String reference) {
        if (reference.length() > MAX_LENGTH) {
            return Optional.empty();
        }
        String start = reference.substring(0, Math.max(0, reference.indexOf('/')));
        boolean named = start.contains(".") || start.contains(":") || start.equals("localhost");
        Matcher rest = REST.matcher(named ? reference.substring(start.length() + 1) : reference);
        if (!rest.matches() || (named && !REGISTRY.matcher(start).matches())) {
            return Optional.empty();
        }
        String registry = named ? registryOf(start) : DOCKER_HUB;
        boolean official = registry.equals(DOCKER_HUB) && !rest.group(1).contains("/");
        return Optional.of(new ImageName(
                registry,
                (official ? "library/" : "") + rest.group(1),
                requireNonNullElse(rest.group(3), requireNonNullElse(rest.group(2), ":latest"))));
    }

    /** The one name of a registry that has several. */
    public static String registryOf(String host) {
        String lower = host.toLowerCase(Locale.ROOT);
        return lower.matches("(index|registry-1)\\.docker\\.io") ? DOCKER_HUB : lower;
    }

    /** As in Kubernetes, an image that follows "latest" is pulled at each start. */
    public PullPolicy defaultPullPolicy() {
        return version.equals(":latest") ? PullPolicy.ALWAYS : PullPolicy.IF_NOT_PRESENT;
    }

    public boolean isOnLoopback() {
        return registry.matches("(localhost|127(\\.[0-9]{1,3}){3}|\\[::1])(:[0-9]+)?");
    }

    @Override
    public String toString() {
        return registry + "/" + repository + version;
    }
}
