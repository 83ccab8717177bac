package dev.stark.api.http;

import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/**
 * A bound socket and how to speak on it. Binding comes before all else, so that a taken port changes nothing and early
 * clients wait in the backlog.
 *
 * @param pin set when the certificate is one that clients pin, since no authority signed it
 */
public record Listener(ServerSocketChannel socket, Optional<SSLContext> tls, Optional<String> pin) {}
