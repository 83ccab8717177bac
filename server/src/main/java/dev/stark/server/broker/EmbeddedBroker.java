package dev.stark.server.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/**
 * A real KRaft broker in this JVM. It listens on loopback and still demands SASL, since pods share the host's network.
 * The server's password is new at each start and is written nowhere. Having no replicas, it syncs every write.
 */
public final class EmbeddedBroker implements AutoCloseable {
    /** The principal of other programs. */
    static final String GUEST = "client";

    private static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"%s\" password=\"%s\"";

    private final KafkaRaftServer server;
    private final Map<String, String> clientProperties;

    private final Map<String, String> guestProperties;

    private EmbeddedBroker(
            KafkaRaftServer server, Map<String, String> clientProperties, Map<String, String> guestProperties) {
        this.guestProperties = guestProperties;
        this.server = server;
        this.clientProperties = clientProperties;
    }

    /** @param port is taken if it is free; otherwise any is */
    public static EmbeddedBroker start(Path directory, Duration forgetAfter, int port, String guestPassword)
            throws IOException {
        FutureTimestamps.reset(directory, Instant.now(), forgetAfter.dividedBy(8));
        String password = UUID.randomUUID().toString();
        String client;
        String controller;
        try (ServerSocket first = freePort(port);
                ServerSocket second = freePort(0)) {
            client = "127.0.0.1:" + first.getLocalPort();
            controller = "127.0.0.1:" + second.getLocalPort();
        }
        Properties config = new Properties();
        try (InputStream fixed = EmbeddedBroker.class.getResourceAsStream("embedded-broker.properties")) {
            config.load(fixed);
        }
        String often = Long.toString(Math.min(15_000, forgetAfter.toMillis() / 20));
        Stream.of("log.retention.check.interval.ms", "log.cleaner.backoff.ms", "log.initial.task.delay.ms")
                .forEach(setting -> config.put(setting, often));
        config.put("log.dirs", directory.toString());
        config.put("listeners", "CLIENT://" + client + ",CONTROLLER://" + controller);
        config.put("advertised.listeners", "CLIENT://" + client);
        config.put("controller.quorum.voters", "1@" + controller);
        for (String listener : List.of("client", "controller")) {
            config.put(
                    "listener.name." + listener + ".plain.sasl.jaas.config",
                    LOGIN.formatted("stark", password) + " user_stark=\"" + password + "\""
                            + (listener.equals("client") ? " user_" + GUEST + "=\"" + guestPassword + "\";" : ";"));
        }
        // Kafka takes an interrupt during its start for a fatal fault, so Ctrl-C is not let through to it.
        KafkaRaftServer server;
        try {
            server = CompletableFuture.supplyAsync(
                            () -> boot(directory, config), task -> new Thread(task, "stark-broker-start").start())
                    .join();
        } catch (CompletionException e) {
            throw new StartupException(
                    "the embedded broker cannot start in " + directory + ": "
                            + requireNonNullElse(e.getCause(), e).getMessage(),
                    e);
        }
        // There is no other broker to turn to, so Kafka's patient defaults are the right ones.
        Map<String, String> own = new HashMap<>(login(client, "stark", password));
        own.putAll(Map.of("request.timeout.ms", "30000", "metadata.max.age.ms", "300000"));
        return new EmbeddedBroker(server, own, login(client, GUEST, guestPassword));
    }

    Map<String, String> guestProperties() {
        return guestProperties;
    }

    public Map<String, String> clientProperties() {
        return clientProperties;
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
    }

    private static Map<String, String> login(String address, String user, String password) {
        return Map.of(
                "bootstrap.servers",
                address,
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                LOGIN.formatted(user, password) + ";");
    }

    private static ServerSocket freePort(int wanted) throws IOException {
        InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
        try {
            return new ServerSocket(wanted, 1, loopback);
        } catch (BindException e) {
            return new ServerSocket(0, 1, loopback);
        }
    }

    private static KafkaRaftServer boot(Path directory, Properties config) {
        try {
            BrokerFormat.ensure(directory);
        } catch (IOException e) {
            throw new StartupException(PrivateFiles.reason(e), e);
        }
        KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(config, false), Time.SYSTEM);
        server.startup();
        return server;
    }

    /** Prepares an empty directory for a node of a new Kafka cluster. */
    public static void format(Path directory, int nodeId, String clusterId) {
        try {
            PrivateFiles.createDirectories(directory);
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(nodeId)
                    .setClusterId(clusterId)
                    .setControllerListenerName("CONTROLLER")
                    .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                    .setMetadataLogDirectory(directory.toString())
                    .addDirectory(directory.toString())
                    .run();
        } catch (Exception e) {
            throw new CompletionException(e);
        }
    }
}
