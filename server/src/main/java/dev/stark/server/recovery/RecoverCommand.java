package dev.stark.server.recovery;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.AtomicFile;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.shell.Verb;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.audit.Backup;
import dev.stark.server.backup.OfflineReplay;
import dev.stark.server.backup.Restore;
import dev.stark.server.broker.Broker;
import dev.stark.server.broker.DamagedCopies;
import dev.stark.server.broker.KafkaClientFile;
import dev.stark.server.config.Logging;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.TimingOptions;
import dev.stark.server.salvage.KafkaRemains;
import dev.stark.server.salvage.Remains;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Replaces a damaged log by a new one. All that was saved is first written to one file and a marker set, so whichever step is cut
 * short, no server starts and the same command goes on from that file.
 */
@Command(
        name = "recover",
        description =
                "Rebuild a damaged log from all that still verifies, and from backups. It first says what will be lost. "
                        + "Needs the master key, and all servers stopped.",
        footer = {
            "  stark recover --data-dir /var/lib/stark --dry-run",
            "  stark recover --data-dir /var/lib/stark --backup stark.backup",
            "  stark recover /etc/stark/config.yml --backup stark.backup --force"
        })
public final class RecoverCommand extends Verb {
    /** A server that was killed stays in its groups for some seconds. */
    private static final Duration UNTIL_SERVERS_ARE_GONE = Duration.ofSeconds(12);

    @Parameters(arity = "0..1", paramLabel = "CONFIG", description = "The server's settings.")
    private @Nullable Path configFile;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description =
                    "The server's directory. The default is whichever of ~/.stark/server and ~/.stark/dev exists.")
    private @Nullable Path dataDir;

    @Option(
            names = "--backup",
            paramLabel = "FILE",
            description = "Fills the gaps. One from after the damaged events loses nothing. May be repeated.")
    private List<Path> backups = new ArrayList<>();

    @Option(
            names = "--backup-key-file",
            paramLabel = "FILE",
            description = "The master key of a backup from two or more rotations ago.")
    private @Nullable Path backupKeyFile;

    @Option(names = "--dry-run", description = "Only say what would be lost.")
    private boolean dryRun;

    @Mixin
    private ForceOption force = new ForceOption();

    @Override
    protected void run() throws IOException {
        ServerConfig config = configFile == null
                ? ServerConfig.DEFAULTS
                : ServerConfig.read(configFile, terminal().env());
        Path directory = directory(config);
        Foreground.run(lifetime -> recover(config, DataDirectory.openToRecover(directory, lifetime), lifetime));
    }

    private void recover(ServerConfig config, DataDirectory data, Lifetime lifetime)
            throws IOException, InterruptedException {
        Duration forgetAfter = new TimingOptions().forgetAfter(config);
        List<MasterKey> masters = masters(data);
        Logging.redirectTo(data.resolve("stark.log"));
        Optional<KafkaAccess> external = config.kafka() == null
                ? Optional.empty()
                : Optional.of(
                        Broker.external(config, forgetAfter, Optional.of(data)).access());
        Remains log = external.<Remains>map(KafkaRemains::new).orElseGet(() -> Broker.filesIn(data));

        Optional<Path> saved = savedByLastRecovery(data);

        if (external.isEmpty() && !hadEmbeddedBroker(data, saved)) {
            throw new StartupException(data.path()
                    + " has no embedded broker, so nothing was changed. If its server runs on your own Kafka, "
                    + "give its configuration file: stark recover CONFIG --data-dir " + data.path());
        }
        ClusterTopic cluster = ClusterTopic.read(log, masters);
        Optional<ClusterKeys> present = cluster.keys();
        external.ifPresent(kafka -> present.ifPresent(
                keys -> ClusterSetup.requireSamePartitions(kafka, keys.masters().cluster())));
        List<Path> sources = backups;
        if (saved.isPresent()) {
            if (present.isPresent()
                    && present.get().epoch()
                            > Backup.open(saved.get(), masters).keys().epoch()) {
                finish(data, external, "The last recovery had written everything.");
                return;
            }
            // A backup could bring back a key whose destruction was known only from the topic that is now gone.
            sources = List.of(saved.get());
            terminal()
                    .print("Going on from " + saved.get()
                            + ", which has all that the last recovery saved. No other backup is read.");
            if (present.isEmpty()) {
                // Without the cluster's record, the topics are half deleted or half written.
                log = (topic, sink) -> List.of();
                cluster = ClusterTopic.EMPTY;
            }
        }
        Path scratch = OfflineReplay.scratch(lifetime);
        if (external.isPresent() && !dryRun && hasServer(external.get())) {
            requireNoServer(external.get());
            // Before it stopped, that server may have rotated the master key.
            cluster = ClusterTopic.read(log, masters);
        }
        Salvage salvage = new Salvage(cluster, log, sources, masters, data, scratch, lifetime);
        List<String> report = report(
                salvage, external.map(KafkaAccess::toString).orElse(data.path().toString()));
        report.forEach(terminal()::print);
        if (dryRun) {
            return;
        }
        confirm(force.given(), "Replace the log?", "changed");
        if (external.isPresent()) {
            requireNoServer(external.get());
        }

        Path aside = setAside(salvage, report, data);
        if (external.isPresent()) {
            deleteTopics(external.get());
        } else if (data.holdsACluster()) {
            Files.move(data.resolve("kafka"), aside.resolve("kafka"), StandardCopyOption.ATOMIC_MOVE);
            PrivateFiles.sync(aside);
            PrivateFiles.sync(data.path());
        }
        KafkaAccess target = external.isPresent()
                ? external.get()
                : Broker.embedded(data, forgetAfter, lifetime).access();
        Restore.write(salvage, Optional.of(salvage.losses()), target, scratch);
        finish(
                data,
                external,
                "Recovered " + salvage.losses().keptEvents() + " events. What was there before is in " + aside
                        + ", which holds data keys: delete it once all is well.");
    }

    /** The file that has all that was saved, if the last recovery was cut short. */
    private static Optional<Path> savedByLastRecovery(DataDirectory data) throws IOException {
        return Files.exists(data.recoveryMarker())
                ? Optional.of(data.resolve(Files.readString(data.recoveryMarker())))
                : Optional.empty();
    }

    /** Its files may have been deleted, or set aside by a recovery that was cut short. */
    private static boolean hadEmbeddedBroker(DataDirectory data, Optional<Path> saved) throws IOException {
        return data.holdsACluster()
                || Files.exists(data.resolve(KafkaClientFile.NAME))
                || (saved.isPresent() && Files.exists(saved.get().resolveSibling("kafka")));
    }

    private List<String> report(Salvage salvage, String where) {
        List<String> lines = new ArrayList<>(List.of("Cluster %s (%s): %d events verify."
                .formatted(salvage.keys().clusterId(), where, salvage.losses().keptEvents())));
        salvage.damage().forEach(place -> lines.add("  " + place));
        if (salvage.losses().isEmpty()) {
            lines.add("Nothing is known to be lost.");
        } else {
            lines.add("");
            lines.addAll(salvage.losses().report());
            lines.add("");
            lines.add(
                    backups.isEmpty()
                            ? "A backup may save some of this; give it with --backup."
                            : "A later backup may save some of this.");
        }
        return lines;
    }

    private static Path setAside(Salvage salvage, List<String> report, DataDirectory data)
            throws IOException, InterruptedException {
        Path aside = new DamagedCopies(data).newForRecovery();
        Path saved = aside.resolve("salvage.backup");
        AtomicFile.write(saved, out -> {
            // A backup closes what it is written to, and the file has yet to be synced.
            salvage.writeTo(new java.io.FilterOutputStream(out) {
                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    out.write(bytes, offset, length);
                }

                @Override
                public void close() {}
            });
            return true;
        });
        PrivateFiles.write(
                aside.resolve("report.txt"),
                report.stream()
                        .map(line -> Terminal.harmless(line) + "\n")
                        .collect(joining())
                        .getBytes(UTF_8));
        // A server admits the token in this file if the log does not know it.
        if (Files.exists(data.adminTokenFile())
                && salvage.losses()
                        .mayHaveRevokedUnknownToken(Bearer.hash(Files.readString(data.adminTokenFile(), ISO_8859_1)
                                .strip()))) {
            Files.move(data.adminTokenFile(), aside.resolve("admin.token"));
        }
        PrivateFiles.write(
                data.recoveryMarker(), data.path().relativize(saved).toString().getBytes(UTF_8));
        return aside;
    }

    /** The cluster's record goes first, so that no server takes what is left for a cluster. */
    private static void deleteTopics(KafkaAccess kafka) {
        TopicAdmin.with(kafka, topics -> {
            topics.create(ClusterSetup.recoveryMarker(kafka), 1, Map.of());
            List<String> present = Restore.topicsOf(kafka).stream()
                    .filter(topics.names()::contains)
                    .toList();
            topics.delete(present.stream().limit(1).toList());
            topics.delete(present.stream().skip(1).toList());
            return true;
        });
    }

    private void finish(DataDirectory data, Optional<KafkaAccess> external, String what) throws IOException {
        if (!dryRun) {
            external.ifPresent(kafka -> TopicAdmin.with(kafka, topics -> {
                topics.delete(Stream.of(ClusterSetup.recoveryMarker(kafka))
                        .filter(topics.names()::contains)
                        .toList());
                return true;
            }));
            PrivateFiles.deleteTree(data.resolve("state"));
            Files.delete(data.recoveryMarker());
            PrivateFiles.sync(data.path());
        }
        terminal().print(what + (dryRun ? "" : " Start the servers; clients and nodes carry on by themselves."));
    }

    private static void requireNoServer(KafkaAccess kafka) throws InterruptedException {
        long end = System.nanoTime() + UNTIL_SERVERS_ARE_GONE.toNanos();
        while (hasServer(kafka)) {
            if (end - System.nanoTime() < 0) {
                throw new StartupException(
                        "a server of this cluster is running, so nothing was changed; stop them all first");
            }
            Thread.sleep(500);
        }
    }

    private static boolean hasServer(KafkaAccess kafka) {
        return TopicAdmin.with(
                kafka,
                admin -> Stream.of(".decider", ".injector", ".inbox")
                        .anyMatch(group -> admin.hasMembers(kafka.prefix() + group)));
    }

    private List<MasterKey> masters(DataDirectory data) throws IOException {
        List<MasterKey> masters =
                new ArrayList<>(ServerMasterKey.ofUsed(data, terminal().env()).candidates());
        if (backupKeyFile != null) {
            masters.add(MasterKey.fromPassphrase(
                    MasterKeySource.passphraseIn(Files.readAllBytes(backupKeyFile), backupKeyFile.toString())));
        }
        return masters;
    }

    private Path directory(ServerConfig config) {
        Path usual = config.dataDirectory(dataDir, terminal());
        Path dev = terminal().starkHome().resolve("dev");
        List<Path> found = (dataDir == null && configFile == null ? Stream.of(usual, dev) : Stream.of(usual))
                .filter(Files::isDirectory)
                .toList();
        if (found.size() > 1) {
            throw CliFailure.invalid("both " + usual + " and " + dev + " exist; choose one with --data-dir");
        }
        return found.stream()
                .findFirst()
                .orElseThrow(
                        () -> CliFailure.invalid(usual + " does not exist; name a server's directory with --data-dir"));
    }
}
