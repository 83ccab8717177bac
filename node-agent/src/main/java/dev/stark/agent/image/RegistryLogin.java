package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.domain.container.ImageName;
import dev.stark.protocol.Json;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A password for one registry, from a pod's pull secrets. It prints none of it. */
final class RegistryLogin {
    private final String username;
    private final String password;

    private RegistryLogin(String username, String password) {
        this.username = username;
        this.password = password;
    }

    /**
     * The logins that fit an image, the most specific first. As in Kubernetes, a key may have a scheme, a path, and a star for one
     * part of the host's name.
     *
     * @param config a Docker config.json
     */
    static List<RegistryLogin> in(byte[] config, ImageName image) {
        return Json.parse(config, JsonNode.class).orElse(Json.object()).path("auths").properties().stream()
                .filter(entry -> fits(entry.getKey(), image))
                .sorted(Comparator.comparing(
                        entry -> -withoutScheme(entry.getKey()).length()))
                .flatMap(entry -> of(entry.getValue()).stream())
                .toList();
    }

    /** The value of X-Registry-Auth. Podman keeps a single login in memory, whereas it would write several to a file. */
    String header() {
        return Base64.getUrlEncoder().encodeToString(Json.bytes(Map.of("username", username, "password", password)));
    }

    /** A registry's complaint may repeat what it was sent. */
    String hideIn(String message) {
        String pair = Base64.getEncoder().encodeToString((username + ":" + password).getBytes(UTF_8));
        return message.contains(pair) || (!password.isEmpty() && message.contains(password))
                ? "the registry refused, in words that repeat the password"
                : message;
    }

    private static boolean fits(String key, ImageName image) {
        String[] parts = withoutScheme(key).split("/", 2);
        String host = Stream.of(ImageName.registryOf(parts[0]).split("\\*", -1))
                .map(Pattern::quote)
                .collect(joining("[^.:]*"));
        String path = parts.length == 1
                ? ""
                : parts[1].replaceFirst("^v[12](/|$)", "").replaceFirst("/+$", "");
        return image.registry().matches(host) && (path.isEmpty() || (image.repository() + "/").startsWith(path + "/"));
    }

    private static String withoutScheme(String key) {
        return key.replaceFirst("^https?://", "");
    }

    private static Optional<RegistryLogin> of(JsonNode entry) {
        if (entry.hasNonNull("password")) {
            return Optional.of(new RegistryLogin(
                    entry.path("username").asText(), entry.path("password").asText()));
        }
        try {
            String[] pair =
                    new String(Base64.getMimeDecoder().decode(entry.path("auth").asText()), UTF_8).split(":", 2);
            return pair.length == 2 ? Optional.of(new RegistryLogin(pair[0], pair[1])) : Optional.empty();
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
