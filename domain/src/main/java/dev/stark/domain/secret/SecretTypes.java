package dev.stark.domain.secret;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.input.Faults;
import dev.stark.schemas.secret.SecretType;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The names of the types, as people write them, and the keys that each demands. */
public final class SecretTypes {
    public static final String TLS_CERTIFICATE = "tls.crt";
    public static final String TLS_KEY = "tls.key";

    private SecretTypes() {}

    public static String nameOf(SecretType type) {
        return type.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public static SecretType parse(String name, Faults faults) {
        for (SecretType type : SecretType.values()) {
            if (nameOf(type).equals(name)) {
                return type;
            }
        }
        faults.invalid(
                "type",
                "must be one of "
                        + Arrays.stream(SecretType.values())
                                .map(SecretTypes::nameOf)
                                .collect(joining(", ")));
        return SecretType.OPAQUE;
    }

    static List<String> requiredKeys(SecretType type) {
        return switch (type) {
            case OPAQUE -> List.of();
            case TLS -> List.of(TLS_CERTIFICATE, TLS_KEY);
            case DOCKER_REGISTRY -> List.of("server", "username", "password");
            case BASIC_AUTH -> List.of("username", "password");
            case SSH_AUTH -> List.of("ssh-privatekey");
        };
    }
}
