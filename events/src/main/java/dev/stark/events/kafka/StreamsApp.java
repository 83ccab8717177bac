package dev.stark.events.kafka;

import dev.stark.events.lifecycle.Worker;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.errors.InvalidPidMappingException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TransactionAbortableException;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One Kafka Streams application, with the settings that the decider and the injector share. */
public final class StreamsApp implements Worker {
    private static final Logger LOG = LoggerFactory.getLogger(StreamsApp.class);

    /** Every server rebalances when one comes or goes, and they must not all stop being ready for it. */
    private static final Duration BRIEF_REBALANCE = Duration.ofSeconds(15);

    private final String name;
    private final KafkaStreams streams;
    private final boolean shared;
    private volatile Instant lastRan = Instant.EPOCH;
    private volatile @Nullable String failure;

    /** @param instanceId the same after a restart, so that the group need not wait for a killed member to time out */
    public StreamsApp(
            String name,
            Topology topology,
            Map<String, Object> own,
            KafkaAccess kafka,
            Path stateDir,
            String instanceId) {
        Properties config = new Properties();
        KafkaAccess.BATCHING.forEach((setting, value) -> config.put(StreamsConfig.producerPrefix(setting), value));
        config.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, kafka.shared() ? 6000 : 10_000);
        config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, kafka.shared() ? 1000 : 3000);
        config.put(StreamsConfig.NUM_STANDBY_REPLICAS_CONFIG, kafka.shared() ? 1 : 0);
        config.put(StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG, 2 * 1024 * 1024);
        config.putAll(kafka.common());
        // A restore that asks a hung broker for offsets stands still for this long, a minute by default, and then asks
        // again.
        String apiTimeout = AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG;
        if (!config.containsKey(apiTimeout)) {
            config.put(StreamsConfig.adminClientPrefix(apiTimeout), 2 * kafka.requestTimeoutMillis());
        }
        config.remove(ConsumerConfig.GROUP_ID_CONFIG);
        config.put(StreamsConfig.APPLICATION_ID_CONFIG, kafka.prefix() + "." + name);
        config.put(StreamsConfig.STATE_DIR_CONFIG, stateDir.toString());
        config.put(StreamsConfig.REPLICATION_FACTOR_CONFIG, kafka.replicationFactor());
        config.put(StreamsConfig.mainConsumerPrefix(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG), instanceId);
        config.put(StreamsConfig.consumerPrefix(ConsumerConfig.ISOLATION_LEVEL_CONFIG), "read_committed");
        config.put(StreamsConfig.producerPrefix(ProducerConfig.ACKS_CONFIG), "all");
        config.put(StreamsConfig.producerPrefix(ProducerConfig.MAX_REQUEST_SIZE_CONFIG), Topic.MAX_RECORD_BYTES);
        TopicAdmin.with(kafka, topics -> topics.settings.changelog(kafka.prefix() + "." + name + "-dry-run"))
                .forEach((setting, value) -> config.put(StreamsConfig.topicPrefix(setting), value));
        config.putAll(own);
        this.name = name;
        this.streams = new KafkaStreams(topology, config);
        this.shared = kafka.shared();
        streams.setUncaughtExceptionHandler(this::onFailure);
        streams.setStateListener(
                (next, before) -> lastRan = before == KafkaStreams.State.RUNNING ? Instant.now() : lastRan);
    }

    @Override
    public void start() {
        streams.start();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean isReady() {
        KafkaStreams.State state = streams.state();
        return state == KafkaStreams.State.RUNNING
                || (state == KafkaStreams.State.REBALANCING && Instant.now().isBefore(lastRan.plus(BRIEF_REBALANCE)));
    }

    @Override
    public Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void stop() {
        // Leaving hands the partitions over at once. A server that is alone keeps its place for its next start.
        streams.close(
                new KafkaStreams.CloseOptions().timeout(Duration.ofSeconds(5)).leaveGroup(shared));
    }

    /**
     * An outage of Kafka is outlasted, and so is a transaction that Kafka gave up on while this process stood still.
     * Anything else would happen again, so it stops the application.
     */
    private StreamThreadExceptionResponse onFailure(Throwable thrown) {
        Throwable root = thrown;
        for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
            if (cause instanceof RetriableException
                    || cause instanceof InvalidTxnStateException
                    || cause instanceof TransactionAbortableException
                    || cause instanceof InvalidPidMappingException) {
                LOG.warn("The {} lost Kafka and starts over", name, thrown);
                return StreamThreadExceptionResponse.REPLACE_THREAD;
            }
            root = cause;
        }
        LOG.error("The {} stopped", name, thrown);
        failure = BrokenLogException.explain(BrokenLogException.in(thrown).isPresent() ? thrown : root);
        return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }
}
