package dev.stark.server.harness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.protocol.Json;
import dev.stark.server.EmbeddedBroker;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;

/** One external broker for all tests, in a process of its own, behind TLS and SASL. Each takes its own topic prefix. */
public final class SharedKafka {
    private static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"u\" password=\"kafka-password\"";
    private static SharedKafka instance;

    private final User host = User.untilExit(new User());
    private final int port = Tools.freePort();
    private Daemon broker;

    private SharedKafka() throws IOException {
        Tools.certificate(host.home, "broker");
        Tools.sh(host.home, "cat broker.key broker.crt > broker.pem");
        Properties config = new Properties();
        try (InputStream tuning = EmbeddedBroker.class.getResourceAsStream("embedded-broker.properties")) {
            config.load(tuning);
        }
        int controller = Tools.freePort();
        Stream.of("log.flush.interval.messages", "authorizer.class.name").forEach(config::remove);
        config.putAll(Map.of(
                "log.dirs", host.home.resolve("logs").toString(),
                "listeners", "CLIENT://127.0.0.1:" + port + ",CONTROLLER://127.0.0.1:" + controller,
                "controller.quorum.voters", "1@127.0.0.1:" + controller,
                "listener.security.protocol.map", "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT",
                "listener.name.client.plain.sasl.jaas.config", LOGIN + " user_u=\"kafka-password\";",
                "ssl.keystore.type", "PEM",
                "ssl.keystore.location", "broker.pem",
                "ssl.truststore.type", "PEM",
                "ssl.truststore.location", "broker.crt"));
        try (Writer file = Files.newBufferedWriter(host.home.resolve("broker.properties"))) {
            config.store(file, null);
        }
        EmbeddedBroker.format(host.home.resolve("logs"));
        start();
    }

    public static synchronized SharedKafka get() throws IOException {
        if (instance == null) {
            instance = new SharedKafka();
        }
        return instance;
    }

    public Map<String, String> properties() {
        return Map.of(
                "bootstrap.servers",
                "127.0.0.1:" + port,
                "security.protocol",
                "SASL_SSL",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                LOGIN + ";",
                "ssl.truststore.type",
                "PEM",
                "ssl.truststore.location",
                host.home.resolve("broker.crt").toString());
    }

    public KafkaAccess newCluster(int partitions) {
        return new KafkaAccess(
                properties(), "t" + UUID.randomUUID().toString().substring(0, 8), partitions, 1, Duration.ofHours(1));
    }

    /** The {@code kafka} section of a server's configuration. */
    public static String yaml(KafkaAccess cluster) {
        return "kafka: "
                + Json.text(Map.of(
                        "properties",
                        cluster.properties(),
                        "topicPrefix",
                        cluster.prefix(),
                        "partitions",
                        cluster.partitions()))
                + "\n";
    }

    public void kill() {
        broker.kill();
    }

    public void start() {
        broker = host.start(java("kafka.Kafka", "broker.properties"));
        Tools.eventually().ignoreExceptionsInstanceOf(IOException.class).until(() -> {
            assertThat(broker.handle().isAlive()).as(broker.output()).isTrue();
            try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return socket.isConnected();
            }
        });
    }

    private ProcessBuilder java(String... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Xmx512m",
                "-cp",
                User.installed() + "/lib/*"));
        command.addAll(List.of(arguments));
        return host.inHome(new ProcessBuilder(command));
    }
}
