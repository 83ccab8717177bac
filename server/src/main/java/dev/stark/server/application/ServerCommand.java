package dev.stark.server.application;

import dev.stark.api.ApiStartup;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.LogFormat;
import dev.stark.cli.shell.Verb;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.server.config.Logging;
import dev.stark.server.config.ServerAddresses;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.ServerOptions;
import dev.stark.server.config.ServerSettings;
import dev.stark.server.http.ServerCertificate;
import dev.stark.server.http.ServerSockets;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "server",
        description = "Run a server without a node, on the embedded broker or your own Kafka. Needs a master key.",
        footer = {
            "  export STARK_MASTER_KEY=$(openssl rand -hex 32)   # keep it: nothing opens without it",
            "  stark server --host 0.0.0.0",
            "  stark server /etc/stark/config.yml --roles api"
        })
public final class ServerCommand extends Verb {

    @Parameters(
            arity = "0..1",
            paramLabel = "CONFIG",
            description = "A YAML file of settings. The options below win over it.")
    private @Nullable Path configFile;

    @Mixin
    private ServerOptions options = new ServerOptions();

    @Mixin
    private LogFormat logFormat = new LogFormat();

    @Override
    protected void run() throws IOException {
        ServerConfig config = configFile == null
                ? ServerConfig.DEFAULTS
                : ServerConfig.read(configFile, terminal().env());
        MasterKeySource source = MasterKeySource.required(terminal().env());
        ServerSettings settings = options.over(config, terminal());
        Foreground.run(lifetime -> serve(settings, source, lifetime));
    }

    private void serve(ServerSettings settings, MasterKeySource source, Lifetime lifetime)
            throws IOException, InterruptedException {
        ServerSockets sockets = ServerSockets.bind(settings, lifetime);
        DataDirectory data = DataDirectory.open(settings.dataDirectory(), lifetime);
        ServerMasterKey keys = new ServerMasterKey(data, Optional.of(source), false);
        Optional<ServerCertificate> certificate =
                ServerCertificate.forAddress(settings.address(), settings.file().tls(), data.resolve("tls"));
        ControlPlane server = new StarkApplication(sockets, certificate, data, keys)
                .start(
                        new StarkConfiguration(
                                settings, Logging.configured(settings.file().logging(), logFormat)),
                        lifetime);
        ApiStartup startup = server.api().startup();
        if (settings.roles().contains(ServerRole.API) && !startup.hasTokens()) {
            startup.admit(data.adminToken());
        }
        server.open();

        printReady(settings, certificate, data);
        if (keys.candidates().get(0).isWeak()) {
            LoggerFactory.getLogger(ServerCommand.class)
                    .warn("The master key is short enough to guess from a stolen disk");
        }
        new CountDownLatch(1).await();
    }

    private void printReady(ServerSettings settings, Optional<ServerCertificate> certificate, DataDirectory data) {
        InetSocketAddress address = settings.address();
        String url = ServerAddresses.url(address, certificate.isPresent());
        terminal().print("Stark Secrets is ready at " + url);
        settings.adminAddress()
                .ifPresent(admin -> terminal()
                        .print("The admin port is at " + ServerAddresses.url(admin, certificate.isPresent())));
        if (settings.roles().contains(ServerRole.API)) {
            String reachable = address.getAddress().isAnyLocalAddress() ? "https://HOST:" + address.getPort() : url;
            String pin = certificate
                    .flatMap(ServerCertificate::pin)
                    .map(" --pin "::concat)
                    .orElse("");
            String token = Files.exists(data.adminTokenFile()) ? " --token-file " + data.adminTokenFile() : "";
            terminal().print("Sign in with: stark login --url " + reachable + pin + token);
        }
    }
}
