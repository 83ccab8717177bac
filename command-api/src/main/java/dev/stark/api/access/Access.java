package dev.stark.api.access;

/** Who may call a route. */
public enum Access {
    ANYONE,
    /** The holder of a join token. */
    JOINING_NODE,
    ADMIN
}
