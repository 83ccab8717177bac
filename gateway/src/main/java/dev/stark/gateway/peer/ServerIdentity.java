package dev.stark.gateway.peer;

import java.util.Optional;
import java.util.Set;

/**
 * This server, as the others know it.
 *
 * @param id the same after a restart
 * @param pin of its certificate, if it speaks TLS
 */
public record ServerIdentity(String id, String url, Optional<String> pin, Set<ServerRole> roles) {}
