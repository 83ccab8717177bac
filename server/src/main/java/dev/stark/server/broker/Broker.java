package dev.stark.server.broker;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.salvage.BrokerFiles;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;

/**
 * The Kafka that a server or a restore runs on.
 *
 * @param damage what is wrong with the embedded broker's files
 */
public record Broker(KafkaAccess access, Optional<Guest> guest, Optional<String> damage) {
    private static final String DEFAULT_PREFIX = "stark";
    private static final int DEFAULT_EXTERNAL_PARTITIONS = 4;
    private static final int MOST_REPLICAS_BY_DEFAULT = 3;

    /** The embedded broker's login for other programs, and the file that it goes into. */
    public record Guest(KafkaClientFile file, Map<String, String> login) {
        @Override
        public String toString() {
            return "[a login]";
        }
    }

    public Broker(KafkaAccess access, Optional<Guest> guest) {
        this(access, guest, Optional.empty());
    }

    public static BrokerFiles filesIn(DataDirectory data) {
        return new BrokerFiles(data.resolve("kafka"), DEFAULT_PREFIX);
    }

    public static Broker embedded(DataDirectory data, Duration forgetAfter, Lifetime lifetime) throws IOException {
        Optional<String> damage = SegmentGuard.check(data, filesIn(data));
        KafkaClientFile file = new KafkaClientFile(data);
        EmbeddedBroker broker =
                lifetime.own(EmbeddedBroker.start(data.resolve("kafka"), forgetAfter, file.port(), file.password()));
        return new Broker(
                new KafkaAccess(broker.clientProperties(), DEFAULT_PREFIX, 1, 1, forgetAfter),
                Optional.of(new Guest(file, broker.guestProperties())),
                damage);
    }

    public static Broker external(ServerConfig config, Duration forgetAfter, Optional<DataDirectory> data)
            throws IOException, InterruptedException {
        ServerConfig.Kafka kafka = requireNonNull(config.kafka());
        IntFunction<KafkaAccess> withReplicas = replicas -> new KafkaAccess(
                        requireNonNull(kafka.properties()),
                        requireNonNullElse(kafka.topicPrefix(), DEFAULT_PREFIX),
                        requireNonNullElse(kafka.partitions(), DEFAULT_EXTERNAL_PARTITIONS),
                        replicas,
                        forgetAfter)
                .allowingLateForgetting(requireNonNullElse(kafka.allowLateForgetting(), false));
        Integer replicas = kafka.replicationFactor();
        KafkaAccess access = withReplicas.apply(
                replicas != null
                        ? replicas
                        : Math.min(
                                MOST_REPLICAS_BY_DEFAULT,
                                TopicAdmin.with(withReplicas.apply(1), TopicAdmin::countBrokers)));
        return new Broker(
                access.asShared(
                        config.schemaRegistry() == null
                                ? Map.of()
                                : ExternalSchemaRegistry.ids(config.schemaRegistry(), access, data)),
                Optional.empty());
    }
}
