package dev.stark.server;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.CommandApi;
import dev.stark.api.decider.DeciderApp;
import dev.stark.api.http.Listener;
import dev.stark.api.scheduler.Timings;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.crypto.MasterKey;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Lifetime;
import dev.stark.events.kafka.Part;
import dev.stark.injector.Injector;
import dev.stark.projector.Projector;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.rocksdb.NativeLibraryLoader;

/** Starts the decider, the projector, the injector and the API on one Kafka. */
final class ControlPlane {
    private static final String DEFAULT_PREFIX = "stark";
    private static final int DEFAULT_EXTERNAL_PARTITIONS = 4;
    private static final int MOST_REPLICAS_BY_DEFAULT = 3;

    private ControlPlane() {}

    /** Returns once nodes may connect. The caller then opens it to everyone. */
    static CommandApi start(
            DataDirectory data,
            ServerConfig.@Nullable Kafka external,
            MasterKey master,
            Listener listener,
            Timings timings,
            Lifetime lifetime)
            throws IOException, InterruptedException {
        Logging.captureLibraries();
        // Left to itself RocksDB unpacks its library to a new temporary file, which a kill would leave behind.
        NativeLibraryLoader.getInstance()
                .loadLibrary(
                        PrivateFiles.createDirectories(data.resolve("native")).toString());
        KafkaAccess kafka = external == null
                ? new KafkaAccess(
                        lifetime.own(EmbeddedBroker.start(data.resolve("kafka")))
                                .clientProperties(),
                        DEFAULT_PREFIX,
                        1,
                        1)
                : reach(external);
        ClusterKeys keys = ClusterSetup.open(kafka, master);
        data.rememberMasterKey(master);
        Path state = PrivateFiles.createDirectories(
                data.resolve("state").resolve(keys.clusterId().toString()));
        String instance =
                data.readOrCreate("instance.id", () -> UUID.randomUUID().toString());

        Part decider = lifetime.own(DeciderApp.create(kafka, keys, state, instance));
        decider.start();
        Part injector = lifetime.own(Injector.create(kafka, keys, state, instance));
        injector.start();
        Projector projector = lifetime.own(new Projector(kafka, keys.chain(), state.resolve("read-models")));
        projector.start();
        CommandApi api =
                new CommandApi(kafka, keys, projector, List.of(decider, injector), listener, timings, lifetime);
        api.openToNodes(data.adminToken());
        return api;
    }

    private static KafkaAccess reach(ServerConfig.Kafka config) {
        IntFunction<KafkaAccess> withReplicas = replicas -> new KafkaAccess(
                requireNonNull(config.properties()),
                requireNonNullElse(config.topicPrefix(), DEFAULT_PREFIX),
                requireNonNullElse(config.partitions(), DEFAULT_EXTERNAL_PARTITIONS),
                replicas);
        Integer replicas = config.replicationFactor();
        return withReplicas.apply(
                replicas != null
                        ? replicas
                        : Math.min(MOST_REPLICAS_BY_DEFAULT, ClusterSetup.countBrokers(withReplicas.apply(1))));
    }
}
