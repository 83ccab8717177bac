package dev.stark.server;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.Backend;
import dev.stark.api.CommandApi;
import dev.stark.api.decider.DeciderApp;
import dev.stark.api.http.Listener;
import dev.stark.api.scheduler.Timings;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Lifetime;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.Ticker;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.injector.Injector;
import dev.stark.projector.Projector;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.IntFunction;
import org.rocksdb.NativeLibraryLoader;

/** Starts the decider, the projector, the injector and the API on one Kafka. */
final class ControlPlane {
    private static final String DEFAULT_PREFIX = "stark";
    private static final int DEFAULT_EXTERNAL_PARTITIONS = 4;
    private static final int MOST_REPLICAS_BY_DEFAULT = 3;

    private ControlPlane() {}

    static KafkaAccess embedded(DataDirectory data, Duration forgetAfter, Lifetime lifetime) throws IOException {
        return new KafkaAccess(
                lifetime.own(EmbeddedBroker.start(data.resolve("kafka"), forgetAfter))
                        .clientProperties(),
                DEFAULT_PREFIX,
                1,
                1,
                forgetAfter);
    }

    static KafkaAccess external(ServerConfig.Kafka config, Duration forgetAfter) {
        IntFunction<KafkaAccess> withReplicas = replicas -> new KafkaAccess(
                requireNonNull(config.properties()),
                requireNonNullElse(config.topicPrefix(), DEFAULT_PREFIX),
                requireNonNullElse(config.partitions(), DEFAULT_EXTERNAL_PARTITIONS),
                replicas,
                forgetAfter);
        Integer replicas = config.replicationFactor();
        return withReplicas.apply(
                replicas != null
                        ? replicas
                        : Math.min(
                                MOST_REPLICAS_BY_DEFAULT,
                                TopicAdmin.with(withReplicas.apply(1), TopicAdmin::countBrokers)));
    }

    /** Returns once nodes may connect. The caller then opens it to everyone. */
    static CommandApi start(
            DataDirectory data, KafkaAccess kafka, Keys keeper, Listener listener, Timings timings, Lifetime lifetime)
            throws IOException, InterruptedException {
        Logging.captureLibraries();
        // Left to itself RocksDB unpacks its library to a new temporary file, which a kill would leave behind.
        NativeLibraryLoader.getInstance()
                .loadLibrary(
                        PrivateFiles.createDirectories(data.resolve("native")).toString());
        ClusterKeys keys = ClusterSetup.open(kafka, keeper.candidates());
        keeper.inForce(keys.masters().current());
        Path state =
                PrivateFiles.createDirectories(data.resolve("state").resolve(keys.clusterId() + "-" + keys.epoch()));
        String instance =
                data.readOrCreate("instance.id", () -> UUID.randomUUID().toString());
        PrivateFiles.deleteTree(state.resolve("scratch"));

        DataKeys dataKeys =
                new DataKeys(kafka, cluster -> keys.masters().advance(cluster, keeper::reload, keeper::inForce));
        Part keyReader = started(new Follower("key reader", kafka, dataKeys, Topic.KEYS, Topic.CLUSTER), lifetime);
        Part decider = started(DeciderApp.create(kafka, keys, state, instance), lifetime);
        Part injector = lifetime.own(Injector.create(kafka, keys, dataKeys, state, instance));
        Projector projector = started(new Projector(kafka, keys.chain(), state), lifetime);
        Backend backend = new Backend(
                kafka,
                keys,
                keeper,
                dataKeys,
                lifetime.own(new Ticker(kafka)),
                projector,
                List.of(keyReader, decider, injector, projector));
        // The injector has no keys of its own, so it may begin only once they have all been read.
        CommandApi.waitUntil(keyReader::isReady, List.of(keyReader));
        injector.start();
        CommandApi api = new CommandApi(backend, listener, timings, lifetime);
        api.openToNodes();
        return api;
    }

    private static <T extends Part> T started(T part, Lifetime lifetime) {
        lifetime.own(part).start();
        return part;
    }
}
