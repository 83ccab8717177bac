package dev.stark.server.harness;

import java.util.List;
import java.util.Map;
import org.testcontainers.kafka.KafkaContainer;

/** The shared broker on Testcontainers, which removes it when the tests end. */
final class ContainerKafka extends SharedKafka {
    private final int port = Tools.freePort();
    private final KafkaContainer container;

    ContainerKafka(String image) {
        container = new KafkaContainer(image) {
            /** What the broker advertises. Testcontainers may choose the bridge's address, where the port is not published. */
            @Override
            public String getBootstrapServers() {
                return "127.0.0.1:" + port;
            }
        };
        container
                .withEnv(
                        "KAFKA_LISTENER_SECURITY_PROTOCOL_MAP",
                        "BROKER:PLAINTEXT,PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT")
                .withEnv("KAFKA_LISTENER_NAME_PLAINTEXT_SASL_ENABLED_MECHANISMS", "PLAIN")
                .withEnv("KAFKA_LISTENER_NAME_PLAINTEXT_PLAIN_SASL_JAAS_CONFIG", USERS)
                .withEnv("KAFKA_AUTHORIZER_CLASS_NAME", AUTHORIZER)
                .withEnv("KAFKA_SUPER_USERS", SUPER_USERS);
        // Fixed, since a container that is started again would get another.
        container.setPortBindings(List.of("127.0.0.1:" + port + ":9092"));
        container.start();
    }

    @Override
    public void kill() {
        container.getDockerClient().killContainerCmd(container.getContainerId()).exec();
    }

    @Override
    public void start() {
        container
                .getDockerClient()
                .startContainerCmd(container.getContainerId())
                .exec();
    }

    @Override
    Map<String, String> address() {
        return Map.of("bootstrap.servers", "127.0.0.1:" + port, "security.protocol", "SASL_PLAINTEXT");
    }
}
