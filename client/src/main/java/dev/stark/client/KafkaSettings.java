package dev.stark.client;

import dev.stark.domain.input.TextDecoding;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/**
 * How to reach a cluster through Kafka: Kafka's own client properties, and {@code stark.topic.prefix}, {@code stark.inbox.key}
 * and {@code stark.signing.key}, which {@code stark status} shows. {@code stark dev} writes all of them to
 * {@code kafka-client.properties}.
 */
public final class KafkaSettings {
    private static final int MAX_FILE_BYTES = 1024 * 1024;
    private static final int KEY_BYTES = 32;

    private final Map<String, String> kafka = new HashMap<>();
    private final String prefix;
    private final byte[] inboxKey;
    private final byte[] signingKey;

    private KafkaSettings(Map<String, String> properties) {
        properties.forEach((name, value) -> kafka.put(name.strip(), value.strip()));
        required("bootstrap.servers");
        prefix = required("stark.topic.prefix");
        inboxKey = key("stark.inbox.key");
        signingKey = key("stark.signing.key");
        kafka.keySet().removeIf(name -> name.startsWith("stark."));
    }

    public static KafkaSettings of(Map<String, String> properties) {
        return new KafkaSettings(properties);
    }

    /** Reads a Java properties file. */
    public static KafkaSettings load(Path file) throws IOException {
        Properties properties = new Properties();
        try (InputStream in = Files.newInputStream(file)) {
            properties.load(new StringReader(Optional.of(in.readNBytes(MAX_FILE_BYTES + 1))
                    .filter(bytes -> bytes.length <= MAX_FILE_BYTES)
                    .flatMap(TextDecoding::decode)
                    .orElseThrow(() -> new IOException(file + " must be UTF-8 or UTF-16 text of at most 1 MiB"))));
        }
        return of(properties.stringPropertyNames().stream()
                .collect(Collectors.toMap(name -> name, properties::getProperty)));
    }

    /** The partitions and the durability are the servers' affair, and no client asks for them. */
    KafkaAccess access() {
        return new KafkaAccess(kafka, prefix, 1, 1, Duration.ZERO);
    }

    /** @throws StarkException if Kafka is out of reach or refuses */
    List<TopicPartition> partitions(Consumer<String, byte[]> consumer, Topic topic, Duration patience) {
        String name = access().name(topic);
        try {
            List<TopicPartition> found = consumer.partitionsFor(name, patience).stream()
                    .map(partition -> new TopicPartition(name, partition.partition()))
                    .toList();
            if (found.isEmpty()) {
                throw new StarkException(
                        0, "UNREACHABLE", access() + " has no topic " + name + "; check stark.topic.prefix");
            }
            return found;
        } catch (KafkaException e) {
            throw new StarkException(0, "UNREACHABLE", access() + " cannot be used: " + e.getMessage());
        }
    }

    byte[] inboxKey() {
        return inboxKey.clone();
    }

    byte[] signingKey() {
        return signingKey.clone();
    }

    private String required(String name) {
        return Optional.ofNullable(kafka.get(name))
                .filter(value -> !value.isEmpty())
                .orElseThrow(() -> new IllegalArgumentException("the property " + name + " is missing"));
    }

    private byte[] key(String name) {
        if (!required(name).matches("[A-Za-z0-9+/]{43}=")) {
            throw new IllegalArgumentException(
                    "the property " + name + " must be " + KEY_BYTES + " bytes in base64, as 'stark status' shows it");
        }
        return Base64.getDecoder().decode(required(name));
    }
}
