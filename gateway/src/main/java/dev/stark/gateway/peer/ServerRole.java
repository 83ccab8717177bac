package dev.stark.gateway.peer;

/** The roles that a server can have. Each also keeps the read models, by which it knows who may read its metrics. */
public enum ServerRole {
    /** REST, the inbox, the gateway and the scheduler. */
    API,
    DECIDER,
    INJECTOR
}
