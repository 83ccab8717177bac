package dev.stark.server.backup;

import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.Verb;
import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.audit.Backup;
import dev.stark.server.broker.Broker;
import dev.stark.server.config.Logging;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.TimingOptions;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "restore",
        description =
                "Copy a backup into an empty data directory or Kafka. Needs the master key that it was made under.",
        footer = {
            "  stark restore stark.backup --data-dir /var/lib/stark",
            "  stark restore stark.backup /etc/stark/config.yml"
        })
public final class RestoreCommand extends Verb {
    @Parameters(index = "0", paramLabel = "BACKUP", description = "From 'stark backup'.")
    private Path file = Path.of("");

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "CONFIG",
            description = "The settings of the server that will run on it.")
    private @Nullable Path configFile;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description = "That server's directory. The default is ~/.stark/server.")
    private @Nullable Path dataDir;

    @Override
    protected void run() throws IOException {
        ServerConfig config = configFile == null
                ? ServerConfig.DEFAULTS
                : ServerConfig.read(configFile, terminal().env());
        MasterKey master = MasterKeySource.required(terminal().env()).load();
        Backup backup = new Backup(file, master);
        Foreground.run(lifetime -> {
            Path scratch = OfflineReplay.scratch(lifetime);
            long events = Restore.verify(backup, scratch);
            Duration forgetAfter = new TimingOptions().forgetAfter(config);
            if (config.kafka() == null) {
                DataDirectory data = DataDirectory.open(config.dataDirectory(dataDir, terminal()), lifetime);
                if (data.holdsACluster()) {
                    throw new StartupException(
                            data.path() + " already holds a cluster; a restore needs an empty directory");
                }
                Logging.redirectTo(data.resolve("stark.log"));
                data.whileRestoring(() -> Restore.write(
                        backup,
                        Optional.empty(),
                        Broker.embedded(data, forgetAfter, lifetime).access(),
                        scratch));
            } else {
                Restore.write(
                        backup,
                        Optional.empty(),
                        Broker.external(config, forgetAfter, Optional.empty()).access(),
                        scratch);
            }
            terminal()
                    .print("Restored " + events
                            + " events. Start the server with the same master key; tokens and nodes work as before.");
        });
    }
}
