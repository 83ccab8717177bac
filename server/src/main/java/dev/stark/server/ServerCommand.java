package dev.stark.server;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.CommandApi;
import dev.stark.api.http.Listener;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.LogFormat;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.Verb;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.domain.input.EnumNames;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.gateway.peer.ServerIdentity;
import dev.stark.gateway.peer.ServerRole;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "server",
        description = "Run a server without a node, on the embedded broker or your own Kafka. Needs a master key.",
        footer = {
            "  export STARK_MASTER_KEY=$(openssl rand -hex 32)   # keep it: nothing opens without it",
            "  stark server --host 0.0.0.0",
            "  stark server /etc/stark/config.yml --roles api"
        })
final class ServerCommand extends Verb {

    @Parameters(
            arity = "0..1",
            paramLabel = "CONFIG",
            description = "A YAML file of settings. The options below win over it.")
    private @Nullable Path configFile;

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

    @Mixin
    private LogFormat logFormat = new LogFormat();

    @Override
    protected void run() throws IOException {
        ServerConfig config = configFile == null
                ? ServerConfig.DEFAULTS
                : ServerConfig.read(configFile, terminal().env());
        MasterKeySource source = MasterKeySource.required(terminal().env());
        Duration forgetAfter = timing.forgetAfter(config);
        InetSocketAddress address = Endpoints.address(
                first(host, config.host(), "127.0.0.1"), first(port, config.port(), Settings.DEFAULT_PORT));
        Path directory = config.dataDirectory(dataDir, terminal());
        SchedulerTimings timings = timing.over(config);
        Set<ServerRole> roles = roles(config);
        Optional<BackupOptions.Schedule> schedule = backups.over(config, directory);
        logFormat.apply();
        Foreground.run(lifetime -> {
            ServerSocketChannel socket = Endpoints.bind(address, lifetime);
            DataDirectory data = DataDirectory.open(directory, lifetime);
            Keys keys = new Keys(data, Optional.of(source), false);
            Optional<ServerCertificate> certificate = Endpoints.certificate(address, config.tls(), data.resolve("tls"));
            Listener listener = new Listener(
                    socket, certificate.map(ServerCertificate::context), certificate.flatMap(ServerCertificate::pin));
            ServerIdentity self = ControlPlane.self(
                    data,
                    Endpoints.advertised(
                            advertise == null ? config.advertise() : advertise, address, certificate.isPresent()),
                    certificate.map(ServerCertificate::keyPin),
                    roles);
            Broker broker = config.kafka() == null
                    ? Broker.embedded(data, forgetAfter, lifetime)
                    : Broker.external(config, forgetAfter, Optional.of(data));
            CommandApi api = ControlPlane.start(data, broker, self, keys, listener, timings, lifetime);
            if (roles.contains(ServerRole.API) && !api.hasTokens()) {
                api.admit(data.adminToken());
            }
            api.open();
            if (roles.contains(ServerRole.API)) {
                schedule.ifPresent(wanted -> ScheduledBackups.start(wanted, api, lifetime));
            } else if (schedule.isPresent()) {
                LoggerFactory.getLogger(ServerCommand.class)
                        .warn("This server takes no backups, as it lacks the role api");
            }

            String url = Endpoints.url(address, certificate.isPresent());
            String reachable = address.getAddress().isAnyLocalAddress() ? "https://HOST:" + address.getPort() : url;
            terminal().print("Stark Secrets is ready at " + url);
            if (roles.contains(ServerRole.API)) {
                terminal()
                        .print("Sign in with: stark login --url " + reachable
                                + listener.pin().map(pin -> " --pin " + pin).orElse("")
                                + (Files.exists(data.adminTokenFile())
                                        ? " --token-file " + data.adminTokenFile()
                                        : ""));
            }
            if (keys.candidates().get(0).isWeak()) {
                LoggerFactory.getLogger(ServerCommand.class)
                        .warn("The master key is short enough to guess from a stolen disk");
            }
            new CountDownLatch(1).await();
        });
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
