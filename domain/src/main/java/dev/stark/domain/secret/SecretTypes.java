package dev.stark.domain.secret;

import dev.stark.schemas.secret.SecretType;
import java.util.Collection;
import java.util.List;

/** The keys that each type of secret demands. */
public final class SecretTypes {
    public static final String TLS_CERTIFICATE = "tls.crt";
    public static final String TLS_KEY = "tls.key";

    private SecretTypes() {}

    static List<String> requiredKeys(SecretType type, Collection<String> present) {
        return switch (type) {
            case OPAQUE -> List.of();
            case TLS -> List.of(TLS_CERTIFICATE, TLS_KEY);
            case DOCKER_REGISTRY ->
                present.contains(DockerLogins.KEY)
                        ? List.of(DockerLogins.KEY)
                        : List.of("server", "username", "password");
            case BASIC_AUTH -> List.of("username", "password");
            case SSH_AUTH -> List.of("ssh-privatekey");
        };
    }
}
