package dev.stark.server.config;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.ServerAddress;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The server's addresses, and whether it speaks TLS. */
public final class ServerAddresses {

    private ServerAddresses() {}

    public static InetSocketAddress address(String host, int port) {
        if (port < 1 || port > 65535) {
            throw CliFailure.invalid("the port must be from 1 to 65535");
        }
        InetSocketAddress address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new StartupException("the host \"" + host + "\" does not resolve");
        }
        return address;
    }

    /** On the same host, so that the same rule gives it TLS. */
    static InetSocketAddress adminAddress(InetSocketAddress application, int port) {
        if (port < 1 || port > 65535 || port == application.getPort()) {
            throw CliFailure.invalid("the admin port must be from 1 to 65535, and not the server's own port");
        }
        return new InetSocketAddress(application.getAddress(), port);
    }

    /** Off loopback there is no way to have plain HTTP. */
    public static boolean usesTls(InetSocketAddress address, ServerConfig.@Nullable Tls tls) {
        return tls != null || !address.getAddress().isLoopbackAddress();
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

    public static String url(InetSocketAddress address, boolean tls) {
        String host = address.getHostString();
        return (tls ? "https://" : "http://") + (host.contains(":") ? "[" + host + "]" : host) + ":"
                + address.getPort();
    }
}
