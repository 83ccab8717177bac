package dev.stark.protocol;

import org.jspecify.annotations.Nullable;

/**
 * @param protocol tcp or udp
 * @param hostPort the node's port that leads to it, if it is published
 */
public record PortView(
        int containerPort,
        String protocol,
        @Nullable String name,
        @Nullable Integer hostPort) {}
