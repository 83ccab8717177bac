package dev.stark.server;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.stark.client.KafkaSettings;
import dev.stark.client.StarkException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Properties;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** For tests of programs that have only {@code kafka-client.properties} and a token. */
abstract class KafkaGuest {
    final SharedDev dev = SharedDev.get();
    final User user = dev.user();
    final String namespace = dev.newNamespace();
    final Path file = dev.data().resolve("kafka-client.properties");
    final Properties properties = new Properties();
    final String token = user.cli("token create " + namespace + " --role writer -n " + namespace)
            .ok()
            .strip();
    KafkaSettings settings;
    KafkaAccess guest;

    @BeforeEach
    void readTheFile() throws IOException {
        settings = KafkaSettings.load(file);
        properties.load(new StringReader(Files.readString(file)));
        guest = new KafkaAccess(
                properties.stringPropertyNames().stream()
                        .collect(Collectors.toMap(name -> name, properties::getProperty)),
                "stark",
                1,
                1,
                Duration.ZERO);
    }

    @AfterEach
    void leaveNothing() {
        user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
        user.cli("node delete --force " + namespace);
    }

    static int statusOf(Runnable call) {
        return catchThrowableOfType(StarkException.class, call::run).status();
    }
}
