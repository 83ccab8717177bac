package dev.stark.server.application;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.CommandApi;
import dev.stark.api.ServerLifecycle;
import dev.stark.api.cluster.Backend;
import dev.stark.api.cluster.StatusRoutes;
import dev.stark.cli.shell.NativeCrypto;
import dev.stark.crypto.ClusterKeys;
import dev.stark.decider.DeciderApp;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.CompactionTicker;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ManagedFollower;
import dev.stark.events.kafka.PublicSchemas;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.gateway.peer.ServerIdentity;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.injector.Injector;
import dev.stark.projector.Projector;
import dev.stark.projector.audit.LogCheck;
import dev.stark.server.backup.ScheduledBackups;
import dev.stark.server.broker.Broker;
import dev.stark.server.broker.DamagedCopies;
import dev.stark.server.config.ServerSettings;
import dev.stark.server.http.ServerCertificate;
import dev.stark.server.storage.CheckpointFile;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import io.dropwizard.core.setup.Environment;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.rocksdb.NativeLibraryLoader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Wires the projector and the API, and the decider and the injector if they are among the server's roles. */
public final class ControlPlane {
    private static final Logger LOG = LoggerFactory.getLogger(ControlPlane.class);

    private final ServerSettings settings;
    private final Broker broker;
    private final ServerLifecycle lifecycle;
    private final List<Worker> readers;
    private final List<Worker> writers = new ArrayList<>();
    private final CommandApi api;

    ControlPlane(
            ServerSettings settings,
            DataDirectory data,
            Broker broker,
            Optional<ServerCertificate> certificate,
            ServerMasterKey keeper,
            Environment environment,
            ServerLifecycle lifecycle)
            throws IOException, InterruptedException {
        this.settings = settings;
        this.broker = broker;
        this.lifecycle = lifecycle;
        ServerIdentity self = new ServerIdentity(
                data.readOrCreate("instance.id", () -> UUID.randomUUID().toString()),
                settings.advertisedUrl(),
                () -> certificate.map(ServerCertificate::keyPin),
                settings.roles());
        KafkaAccess kafka = broker.access();
        NativeCrypto.install();
        // Left to itself RocksDB unpacks its library to a new temporary file, which a kill would leave behind.
        NativeLibraryLoader.getInstance()
                .loadLibrary(
                        PrivateFiles.createDirectories(data.resolve("native")).toString());
        ClusterKeys keys = ClusterSetup.open(kafka, keeper.candidates());
        keeper.inForce(keys.masters().current());
        PublicSchemas.publish(kafka, keys.deliveries());
        Path state = PrivateFiles.createDirectories(data.state(keys.clusterId(), keys.epoch()));
        PrivateFiles.deleteTree(state.resolve("scratch"));

        DataKeys dataKeys =
                new DataKeys(kafka, cluster -> keys.masters().advance(cluster, keeper::reload, keeper::inForce));
        Worker keyReader = lifecycle.manage(
                new ManagedFollower(new Follower("key reader", kafka, dataKeys, Topic.KEYS, Topic.CLUSTER)));
        Projector projector = lifecycle.manage(new Projector(
                kafka, keys.chain(), state, new CheckpointFile(data, keys.clusterId(), keys.epoch()), Injector::fold));
        readers = List.of(keyReader, projector);
        LogCheck logCheck =
                lifecycle.stopAfterConnectors(new LogCheck(kafka, keys, projector, dataKeys, broker.damage()));
        CommandBacklog backlog = new CommandBacklog();
        if (self.roles().contains(ServerRole.DECIDER)) {
            writers.add(lifecycle.stopAfterConnectors(
                    DeciderApp.create(kafka, keys, projector, backlog, state, self.id())));
        }
        if (self.roles().contains(ServerRole.INJECTOR)) {
            writers.add(lifecycle.stopAfterConnectors(Injector.create(
                    kafka, keys, projector, dataKeys, projector.reads()::ciphertext, state, self.id())));
        }
        api = new CommandApi(
                new Backend(
                        self,
                        kafka,
                        keys,
                        keeper,
                        dataKeys,
                        lifecycle.manage(new CompactionTicker(kafka)),
                        projector,
                        logCheck,
                        backlog,
                        Stream.concat(readers.stream(), writers.stream()).toList()),
                certificate.flatMap(ServerCertificate::pin),
                settings.timings(),
                environment,
                lifecycle);
        api.announcements().report(new DamagedCopies(data)::problem);
    }

    public CommandApi api() {
        return api;
    }

    public ServerLifecycle lifecycle() {
        return lifecycle;
    }

    /** Returns once nodes may connect. The API listens meanwhile, and tells a supervisor that the server lives. */
    void catchUp() throws IOException, InterruptedException {
        // The writers work from what has been read, and would only hold up their partitions before then.
        api.startup().waitUntil(() -> readers.stream().allMatch(Worker::isReady));
        writers.forEach(Worker::start);
        if (broker.guest().isPresent()) {
            Broker.Guest guest = broker.guest().get();
            guest.file()
                    .write(
                            broker.access(),
                            guest.login(),
                            StatusRoutes.kafkaClientProperties(
                                    broker.access(), api.backend().keys()));
        }
        api.startup().openToNodes();
    }

    /** Opens the server to every caller. */
    public void open() {
        api.startup().open();
        settings.backups().ifPresent(schedule -> {
            if (settings.roles().contains(ServerRole.API)) {
                lifecycle
                        .stopBeforeConnectors(ScheduledBackups.of(schedule, api))
                        .start();
            } else {
                LOG.warn("This server takes no backups, as it lacks the role api");
            }
        });
    }
}
