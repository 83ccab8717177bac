package dev.stark.server.harness;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/**
 * One external broker for all tests, behind SASL. Each takes its own topic prefix. It is a process with TLS, or with
 * {@code -Pcontainers} a container.
 */
public abstract class SharedKafka {
    static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"u\" password=\"kafka-password\"";

    /** "u" may do anything, and the other two what they are granted. */
    static final String USERS =
            LOGIN + " user_u=\"kafka-password\" user_api=\"kafka-password\" user_core=\"kafka-password\";";

    static final String AUTHORIZER = "org.apache.kafka.metadata.authorizer.StandardAuthorizer";
    static final String SUPER_USERS = "User:u;User:ANONYMOUS";

    private static SharedKafka instance;

    public static synchronized SharedKafka get() throws IOException {
        if (instance == null) {
            String image = System.getProperty("stark.kafka.image", "");
            instance = image.isEmpty() ? new Local() : new ContainerKafka(image);
        }
        return instance;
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

    public KafkaAccess newCluster(int partitions) {
        Map<String, String> properties = new HashMap<>(address());
        properties.putAll(Map.of("sasl.mechanism", "PLAIN", "sasl.jaas.config", LOGIN + ";"));
        return new KafkaAccess(
                properties, "t" + UUID.randomUUID().toString().substring(0, 8), partitions, 1, Duration.ofHours(1));
    }

    public abstract void kill();

    /** After {@link #kill}. */
    public abstract void start();

    abstract Map<String, String> address();

    private static final class Local extends SharedKafka {
        private final User host = User.untilExit(new User());
        private final Brokers broker;

        Local() throws IOException {
            Tools.certificate(host.home, "broker");
            Tools.sh(host.home, "cat broker.key broker.crt > broker.pem");
            broker = new Brokers(
                    host,
                    1,
                    Map.of(
                            "listener.security.protocol.map",
                            "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT",
                            "listener.name.client.plain.sasl.jaas.config",
                            USERS,
                            "authorizer.class.name",
                            AUTHORIZER,
                            "super.users",
                            SUPER_USERS,
                            "ssl.keystore.type",
                            "PEM",
                            "ssl.keystore.location",
                            "broker.pem",
                            "ssl.truststore.type",
                            "PEM",
                            "ssl.truststore.location",
                            "broker.crt"));
        }

        @Override
        public void kill() {
            broker.get(0).kill();
        }

        @Override
        public void start() {
            broker.restart(0);
        }

        @Override
        Map<String, String> address() {
            return Map.of(
                    "bootstrap.servers",
                    broker.addresses(),
                    "security.protocol",
                    "SASL_SSL",
                    "ssl.truststore.type",
                    "PEM",
                    "ssl.truststore.location",
                    host.home.resolve("broker.crt").toString());
        }
    }
}
