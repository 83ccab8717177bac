package dev.stark.server;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.CommandApi;
import dev.stark.api.cluster.Backend;
import dev.stark.api.http.Listener;
import dev.stark.cli.shell.NativeCrypto;
import dev.stark.crypto.ClusterKeys;
import dev.stark.decider.DeciderApp;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.CompactionTicker;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.PublicSchemas;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.Part;
import dev.stark.gateway.peer.ServerIdentity;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.injector.Injector;
import dev.stark.projector.Projector;
import dev.stark.projector.audit.LogCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.rocksdb.NativeLibraryLoader;

/** Starts the projector and the API, and the decider and the injector if they are among the server's roles. */
final class ControlPlane {
    private ControlPlane() {}

    static ServerIdentity self(DataDirectory data, String url, Optional<String> pin, Set<ServerRole> roles)
            throws IOException {
        return new ServerIdentity(
                data.readOrCreate("instance.id", () -> UUID.randomUUID().toString()), url, pin, roles);
    }

    /** Returns once nodes may connect. The caller then opens it to everyone. */
    static CommandApi start(
            DataDirectory data,
            Broker broker,
            ServerIdentity self,
            Keys keeper,
            Listener listener,
            SchedulerTimings timings,
            Lifetime lifetime)
            throws IOException, InterruptedException {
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
        Part keyReader = started(new Follower("key reader", kafka, dataKeys, Topic.KEYS, Topic.CLUSTER), lifetime);
        Projector projector = started(
                new Projector(
                        kafka,
                        keys.chain(),
                        state,
                        new CheckpointFile(data, keys.clusterId(), keys.epoch()),
                        Injector::fold),
                lifetime);
        LogCheck logCheck = lifetime.own(new LogCheck(kafka, keys, projector, dataKeys, broker.damage()));
        CommandBacklog backlog = new CommandBacklog();
        List<Part> writers = new ArrayList<>();
        if (self.roles().contains(ServerRole.DECIDER)) {
            writers.add(lifetime.own(DeciderApp.create(kafka, keys, projector, backlog, state, self.id())));
        }
        if (self.roles().contains(ServerRole.INJECTOR)) {
            writers.add(lifetime.own(Injector.create(
                    kafka, keys, projector, dataKeys, projector.reads()::ciphertext, state, self.id())));
        }
        List<Part> parts =
                Stream.concat(Stream.of(keyReader, projector), writers.stream()).toList();
        CommandApi api = new CommandApi(
                new Backend(
                        self,
                        kafka,
                        keys,
                        keeper,
                        dataKeys,
                        lifetime.own(new CompactionTicker(kafka)),
                        projector,
                        logCheck,
                        backlog,
                        parts),
                listener,
                timings,
                lifetime);
        // The decider and the injector work from what has been read, and would only hold up their partitions before
        // then.
        // The API listens by now, and tells a supervisor that the server lives.
        api.waitUntil(() -> keyReader.isReady() && projector.isReady());
        writers.forEach(Part::start);
        if (broker.guest().isPresent()) {
            Broker.Guest guest = broker.guest().get();
            guest.file().write(kafka, guest.login(), api.kafkaClientProperties());
        }
        api.reportInStatus(new KeptCopies(data)::problem);
        api.openToNodes();
        return api;
    }

    private static <T extends Part> T started(T part, Lifetime lifetime) {
        lifetime.own(part).start();
        return part;
    }
}
