package dev.stark.server.http;

import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.server.config.ServerSettings;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.util.Locale;
import java.util.Optional;

/** The server's bound sockets. Binding comes before all else, so that a taken port changes nothing and early clients wait in the backlog. */
public record ServerSockets(ServerSocketChannel application, Optional<ServerSocketChannel> admin) {
    private static final int BACKLOG = 1024;

    public static ServerSockets bind(ServerSettings settings, Lifetime lifetime) throws IOException {
        ServerSocketChannel application = bind(settings.address(), "--port", lifetime);
        Optional<InetSocketAddress> admin = settings.adminAddress();
        return new ServerSockets(
                application,
                admin.isPresent() ? Optional.of(bind(admin.get(), "--admin-port", lifetime)) : Optional.empty());
    }

    private static ServerSocketChannel bind(InetSocketAddress address, String option, Lifetime lifetime)
            throws IOException {
        boolean v4 = address.getAddress() instanceof Inet4Address;
        ServerSocketChannel socket =
                lifetime.own(ServerSocketChannel.open(v4 ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6));
        try {
            return socket.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address, BACKLOG);
        } catch (BindException e) {
            throw new StartupException(
                    "port %d on %s cannot be had (%s); stop what uses it, or choose another %s"
                            .formatted(
                                    address.getPort(),
                                    address.getHostString(),
                                    String.valueOf(e.getMessage()).toLowerCase(Locale.ROOT),
                                    option),
                    e);
        }
    }
}
