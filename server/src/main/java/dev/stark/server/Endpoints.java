package dev.stark.server;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.ServerAddress;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Binding the server's socket, and deciding whether it speaks TLS. */
final class Endpoints {
    private static final int BACKLOG = 1024;

    private Endpoints() {}

    static InetSocketAddress address(String host, int port) {
        if (port < 1 || port > 65535) {
            throw CliFailure.invalid("the port must be from 1 to 65535");
        }
        InetSocketAddress address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new StartupException("the host \"" + host + "\" does not resolve");
        }
        return address;
    }

    static ServerSocketChannel bind(InetSocketAddress address, Lifetime lifetime) throws IOException {
        boolean v4 = address.getAddress() instanceof Inet4Address;
        ServerSocketChannel socket =
                lifetime.own(ServerSocketChannel.open(v4 ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6));
        try {
            return socket.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address, BACKLOG);
        } catch (BindException e) {
            throw new StartupException(
                    "port %d on %s cannot be had (%s); stop what uses it, or choose another --port"
                            .formatted(
                                    address.getPort(),
                                    address.getHostString(),
                                    String.valueOf(e.getMessage()).toLowerCase(Locale.ROOT)),
                    e);
        }
    }

    /** Off loopback there is no way to have plain HTTP. */
    static Optional<ServerCertificate> certificate(
            InetSocketAddress address, ServerConfig.@Nullable Tls tls, Path generatedIn) throws IOException {
        if (tls != null && tls.certificate() != null && tls.key() != null) {
            return Optional.of(ServerCertificate.given(Path.of(tls.certificate()), Path.of(tls.key())));
        }
        return tls == null && address.getAddress().isLoopbackAddress()
                ? Optional.empty()
                : Optional.of(ServerCertificate.generated(generatedIn));
    }

    /** Where the other servers reach this one: as it is told, else where it listens, else under the machine's name. */
    static String advertised(@Nullable String given, InetSocketAddress address, boolean tls) throws IOException {
        if (given != null) {
            List<URI> urls = ServerAddress.of(given).urls();
            if (urls.size() > 1 || urls.get(0).getScheme().equals("https") != tls) {
                throw CliFailure.invalid(
                        "'advertise' must be one URL that starts with " + (tls ? "https://" : "http://"));
            }
            return urls.get(0).toString();
        }
        try {
            return url(
                    address.getAddress().isAnyLocalAddress()
                            ? InetSocketAddress.createUnresolved(
                                    InetAddress.getLocalHost().getHostName(), address.getPort())
                            : address,
                    tls);
        } catch (UnknownHostException e) {
            return url(address, tls);
        }
    }

    static String url(InetSocketAddress address, boolean tls) {
        String host = address.getHostString();
        return (tls ? "https://" : "http://") + (host.contains(":") ? "[" + host + "]" : host) + ":"
                + address.getPort();
    }
}
