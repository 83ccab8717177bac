package dev.stark.gateway.peer;

import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * This server, as the others know it.
 *
 * @param id the same after a restart
 * @param pin of its certificate, if it speaks TLS. It changes when the certificate is reloaded
 */
public record ServerIdentity(String id, String url, Supplier<Optional<String>> pin, Set<ServerRole> roles) {}
