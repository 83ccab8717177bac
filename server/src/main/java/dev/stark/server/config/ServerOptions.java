package dev.stark.server.config;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.Terminal;
import dev.stark.domain.input.EnumNames;
import dev.stark.gateway.peer.ServerRole;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code stark server}, which {@code stark check} takes too. */
public final class ServerOptions {
    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description = "Where it keeps its data. The default is ~/.stark/server.")
    private @Nullable Path dataDir;

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "Where it listens. The default is 127.0.0.1; off loopback it speaks only TLS.")
    private @Nullable String host;

    @Option(names = "--port", paramLabel = "PORT", description = "The default is " + Settings.DEFAULT_PORT + ".")
    private @Nullable Integer port;

    @Option(
            names = "--admin-port",
            paramLabel = "PORT",
            description = "Also serve health checks, metrics and thread dumps on this port. By default there is none.")
    private @Nullable Integer adminPort;

    @Option(
            names = "--advertise",
            paramLabel = "URL",
            description = "Where the cluster's other servers reach this one. The default is where it listens.")
    private @Nullable String advertise;

    @Option(
            names = "--roles",
            paramLabel = "ROLE",
            split = ",",
            description = "Some of api, decider and injector, on your own Kafka. The default is all three.")
    private @Nullable List<String> roles;

    @Mixin
    private TimingOptions timing = new TimingOptions();

    @Mixin
    private BackupOptions backups = new BackupOptions();

    /** Checks all that can be checked without touching the data directory, a port or Kafka. */
    public ServerSettings over(ServerConfig config, Terminal terminal) throws IOException {
        Duration forgetAfter = timing.forgetAfter(config);
        InetSocketAddress address = ServerAddresses.address(
                first(host, config.host(), "127.0.0.1"), first(port, config.port(), Settings.DEFAULT_PORT));
        Optional<InetSocketAddress> adminAddress = Optional.ofNullable(
                        adminPort == null ? config.adminPort() : adminPort)
                .map(wanted -> ServerAddresses.adminAddress(address, wanted));
        Path directory = config.dataDirectory(dataDir, terminal);
        return new ServerSettings(
                config,
                directory,
                address,
                adminAddress,
                ServerAddresses.advertised(
                        advertise == null ? config.advertise() : advertise,
                        address,
                        ServerAddresses.usesTls(address, config.tls())),
                roles(config),
                timing.over(config),
                forgetAfter,
                backups.over(config, directory));
    }

    private Set<ServerRole> roles(ServerConfig config) {
        List<String> known = EnumNames.all(ServerRole.class);
        List<String> wanted = first(roles, config.roles(), known);
        if (wanted.isEmpty() || !known.containsAll(wanted)) {
            throw CliFailure.invalid("the roles must be some of " + String.join(", ", known));
        }
        if (config.kafka() == null && !wanted.containsAll(known)) {
            throw CliFailure.invalid(
                    "a server on the embedded broker is alone and needs every role; set kafka.properties to share your own Kafka");
        }
        return Stream.of(ServerRole.values())
                .filter(role -> wanted.contains(EnumNames.of(role)))
                .collect(Collectors.toSet());
    }

    private static <T> T first(@Nullable T option, @Nullable T configured, T otherwise) {
        return requireNonNullElse(option, requireNonNullElse(configured, otherwise));
    }
}
