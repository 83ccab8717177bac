package dev.stark.api.access;

import dev.stark.domain.input.EnumNames;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.Role;
import java.util.Optional;

/** Who may call a route. From {@link #VIEWER} to {@link #ADMIN}, a token may still be limited to some namespaces. */
public enum Access {
    ANYONE(Role.UNKNOWN),
    /** The holder of a join token. */
    JOINING_NODE(Role.UNKNOWN),
    /** The holder of the master key. */
    MASTER_KEY(Role.UNKNOWN),
    /** A node that has no link, by the token that it got when it enrolled. */
    SUBSCRIBER(Role.UNKNOWN),
    /** The holder of a sign-in link's code. */
    SIGN_IN_LINK(Role.UNKNOWN),
    VIEWER(Role.VIEWER),
    WRITER(Role.WRITER),
    ADMIN(Role.ADMIN),
    /** Any role, in all namespaces. */
    CLUSTER_VIEWER(Role.VIEWER),
    /** A writer or admin of all namespaces. */
    CLUSTER_WRITER(Role.WRITER),
    /** An admin of all namespaces. */
    CLUSTER_ADMIN(Role.ADMIN);

    private final Role least;

    Access(Role least) {
        this.least = least;
    }

    /** Empty if the token may. */
    Optional<String> whyNot(AccessToken token) {
        boolean everywhere = this == CLUSTER_VIEWER || this == CLUSTER_WRITER || this == CLUSTER_ADMIN;
        return token.getRole().compareTo(least) >= 0
                        && (!everywhere || token.getNamespaces().isEmpty())
                ? Optional.empty()
                : Optional.of("this needs a token with the role " + EnumNames.of(least)
                        + (everywhere ? " in all namespaces" : ""));
    }
}
