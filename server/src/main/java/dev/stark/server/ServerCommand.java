package dev.stark.server;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.http.Listener;
import dev.stark.api.scheduler.Timings;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.Verb;
import dev.stark.events.crypto.MasterKey;
import dev.stark.events.kafka.StartupException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "server",
        description = "Run a server without a node, on the embedded broker or your own Kafka. Needs STARK_MASTER_KEY.",
        footer = {
            "  export STARK_MASTER_KEY=$(openssl rand -hex 32)   # keep it: nothing opens without it",
            "  stark server --host 0.0.0.0",
            "  stark server /etc/stark/config.yml"
        })
final class ServerCommand extends Verb {
    private static final int SHORTEST_SOUND_KEY = 16;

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

    @Mixin
    private TimingOptions timing = new TimingOptions();

    @Override
    protected void run() throws IOException {
        ServerConfig config = configFile == null
                ? ServerConfig.DEFAULTS
                : ServerConfig.read(configFile, terminal().env());
        String passphrase = terminal()
                .variable("STARK_MASTER_KEY")
                .orElseThrow(() -> new StartupException(
                        "STARK_MASTER_KEY is not set; make one with 'openssl rand -hex 32', and keep it safe"));
        MasterKey master = MasterKey.fromPassphrase(passphrase);
        InetSocketAddress address = Endpoints.address(
                first(host, config.host(), "127.0.0.1"), first(port, config.port(), Settings.DEFAULT_PORT));
        Path directory = first(
                dataDir,
                config.dataDir() == null ? null : Path.of(config.dataDir()),
                terminal().starkHome().resolve("server"));
        Timings timings = timing.over(config);
        Foreground.run(lifetime -> {
            ServerSocketChannel socket = Endpoints.bind(address, lifetime);
            DataDirectory data = DataDirectory.open(directory, lifetime);
            data.requireSameMasterKey(master);
            Optional<ServerCertificate> certificate = Endpoints.certificate(address, config.tls(), data.resolve("tls"));
            Listener listener = new Listener(
                    socket, certificate.map(ServerCertificate::context), certificate.flatMap(ServerCertificate::pin));
            ControlPlane.start(data, config.kafka(), master, listener, timings, lifetime)
                    .open();

            String url = Endpoints.url(address, certificate.isPresent());
            String reachable = address.getAddress().isAnyLocalAddress() ? "https://HOST:" + address.getPort() : url;
            terminal().print("Stark Secrets is ready at " + url);
            terminal()
                    .print("Sign in with: stark login --url " + reachable
                            + listener.pin().map(pin -> " --pin " + pin).orElse("") + " --token-file "
                            + data.adminTokenFile());
            if (passphrase.length() < SHORTEST_SOUND_KEY) {
                terminal().note("warning: STARK_MASTER_KEY is short enough to guess from a stolen disk");
            }
            new CountDownLatch(1).await();
        });
    }

    private static <T> T first(@Nullable T option, @Nullable T configured, T otherwise) {
        return requireNonNullElse(option, requireNonNullElse(configured, otherwise));
    }
}
