package dev.stark.server.dev;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.AgentOptions;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.CommandApi;
import dev.stark.cli.node.MachineOptions;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.Verb;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.server.application.ControlPlane;
import dev.stark.server.application.StarkApplication;
import dev.stark.server.application.StarkConfiguration;
import dev.stark.server.broker.KafkaClientFile;
import dev.stark.server.config.BackupOptions;
import dev.stark.server.config.Logging;
import dev.stark.server.config.ServerAddresses;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.ServerSettings;
import dev.stark.server.config.TimingOptions;
import dev.stark.server.http.ServerSockets;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "dev",
        description = "Run everything on this machine: Kafka, the server, and a node named \"local\".",
        footer = {"  stark dev", "  stark dev --ephemeral --port 7900 --expose ~/projects/api"})
public final class DevCommand extends Verb {

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            order = 1,
            description = "Where it keeps its data. The default is ~/.stark/dev.")
    private @Nullable Path dataDir;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            order = 2,
            description = "On 127.0.0.1. The default is " + Settings.DEFAULT_PORT + ".")
    private int port = Settings.DEFAULT_PORT;

    @Option(
            names = "--ephemeral",
            order = 3,
            description = "Keep nothing: the key stays in memory, and the data goes when it stops.")
    private boolean ephemeral;

    @Mixin
    private MachineOptions machine = new MachineOptions();

    @Mixin
    private TimingOptions timing = new TimingOptions();

    @Mixin
    private BackupOptions backups = new BackupOptions();

    @Override
    protected void run() throws IOException {
        Foreground.runWithPods(this::serve);
    }

    private void serve(Lifetime lifetime) throws IOException, InterruptedException {
        InetSocketAddress address = ServerAddresses.address("127.0.0.1", port);
        String url = ServerAddresses.url(address, false);
        machine.check();
        Optional<MasterKeySource> source = MasterKeySource.in(terminal().env());
        Path lasting = requireNonNullElse(dataDir, terminal().starkHome().resolve("dev"));
        Optional<BackupOptions.Schedule> schedule = backups.over(ServerConfig.DEFAULTS, lasting);
        if (schedule.isPresent() && ephemeral && source.isEmpty()) {
            throw CliFailure.invalid(
                    "nobody could open these backups, as --ephemeral keeps no master key; set STARK_MASTER_KEY");
        }
        ServerSettings settings = new ServerSettings(
                ServerConfig.DEFAULTS,
                lasting,
                address,
                Optional.empty(),
                url,
                EnumSet.allOf(ServerRole.class),
                timing.over(ServerConfig.DEFAULTS),
                timing.forgetAfter(ServerConfig.DEFAULTS),
                schedule);
        ServerSockets sockets = ServerSockets.bind(settings, lifetime);
        DataDirectory data = ephemeral
                ? DataDirectory.ephemeral(dataDir == null ? Files.createTempDirectory("stark-dev-") : dataDir, lifetime)
                : DataDirectory.open(lasting, lifetime);
        ServerMasterKey keys = new ServerMasterKey(data, source, ephemeral);
        // Early, because a client started at the same moment is waiting for these files.
        String cli = setUpCli(url, data, lifetime);
        terminal()
                .print("Starting Stark Secrets in " + data.path()
                        + (ephemeral ? ", which is deleted when it stops" : "") + " ...");

        ControlPlane server = new StarkApplication(sockets, Optional.empty(), data, keys)
                .start(new StarkConfiguration(settings, Logging.toFile(data.resolve("stark.log"))), lifetime);
        CommandApi api = server.api();
        if (!api.startup().admit(data.adminToken())) {
            // It was revoked. The owner of a dev server is its admin, and gets another.
            Files.delete(data.adminTokenFile());
            cli = setUpCli(url, data, lifetime);
            api.startup().admit(data.adminToken());
        }
        AgentOptions options = machine.toAgentOptions(
                data.resolve("agent"),
                AgentOptions.Confinement.WHERE_POSSIBLE,
                List.of(data.path(), terminal().starkHome()),
                "127.0.0.1");
        LocalNode node = LocalNode.startIn(server, options, url);
        api.dev().beReadyOnlyWithANode();
        server.open();

        terminal().print("Ready at " + url + ", with node \"" + LocalNode.NAME + "\".");
        terminal().print("  Console      " + url + api.dev().signInLink(data.adminToken()) + " (signs in once)");
        terminal().print("  Admin token  " + data.adminTokenFile());
        terminal().print("  Master key   " + keys.describe());
        terminal().print("  Kafka login  " + data.resolve(KafkaClientFile.NAME));
        terminal().print("  Log          " + data.resolve("stark.log"));
        schedule.ifPresent(wanted -> terminal().print("  Backups      " + wanted.directory()));
        node.notices().forEach(terminal()::print);
        terminal().print(cli);
        node.awaitDeletion();
        terminal().print("Node \"" + LocalNode.NAME + "\" was deleted. The next start makes a new one.");
        new CountDownLatch(1).await();
    }

    /** Returns what to tell the user. */
    private String setUpCli(String url, DataDirectory data, Lifetime lifetime) throws IOException {
        Settings settings = new Settings(terminal());
        String token = data.adminToken();
        String signIn = "To use this server: stark login --url " + url + " --token-file " + data.adminTokenFile();
        try {
            if (settings.isSignedInElsewhere(url)) {
                return "The CLI stays signed in to " + settings.savedUrl() + ". " + signIn;
            }
            if (ephemeral) {
                Closeable restore = settings.remember();
                lifetime.<AutoCloseable>own(() -> {
                    if (settings.savedToken().equals(Optional.of(token))) {
                        restore.close();
                    }
                });
            }
            settings.signIn(url, Optional.empty(), Optional.empty(), token);
        } catch (IOException e) {
            return "The CLI could not be set up, as " + PrivateFiles.reason(e) + ". " + signIn;
        }
        return "The CLI is signed in. Try: stark secret create hello --prompt password";
    }
}
