package dev.stark.server.broker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/**
 * {@code kafka-client.properties}: the embedded broker's principal for other programs. It may publish commands, read their
 * results, the payloads, the schemas and the events, and nothing else. Its port and password are kept across restarts.
 */
public final class KafkaClientFile {
    public static final String NAME = "kafka-client.properties";

    private final Path file;
    private final String before;

    KafkaClientFile(DataDirectory data) throws IOException {
        file = data.resolve(NAME);
        before = Files.exists(file) ? Files.readString(file, ISO_8859_1) : "";
    }

    /** 0 if there is none yet. */
    int port() {
        return earlier("(?m)^bootstrap\\.servers=127\\.0\\.0\\.1:([0-9]{1,5})\\s*$")
                .map(Integer::parseInt)
                .filter(port -> port <= 65535)
                .orElse(0);
    }

    String password() {
        return earlier("password=\"([0-9a-f-]{36})\"")
                .orElseGet(() -> UUID.randomUUID().toString());
    }

    public void write(KafkaAccess kafka, Map<String, String> login, Map<String, String> cluster) throws IOException {
        TopicAdmin.with(kafka, admin -> {
            admin.allow(rights(kafka));
            return true;
        });
        PrivateFiles.write(
                file,
                Stream.of(login, cluster)
                        .flatMap(properties -> new TreeMap<>(properties).entrySet().stream())
                        .map(property -> property.getKey() + "=" + property.getValue())
                        .collect(joining("\n", "# Written at each start. Delete it to get another password.\n", "\n"))
                        .getBytes(UTF_8));
    }

    private Optional<String> earlier(String pattern) {
        return Pattern.compile(pattern)
                .matcher(before)
                .results()
                .map(match -> match.group(1))
                .findFirst();
    }

    private static List<AclBinding> rights(KafkaAccess kafka) {
        return Stream.concat(
                        Stream.of(Topic.RESULTS, Topic.PAYLOADS, Topic.SCHEMAS, Topic.EVENTS)
                                .map(topic -> rule(
                                        ResourceType.TOPIC,
                                        kafka.name(topic),
                                        PatternType.LITERAL,
                                        AclOperation.READ,
                                        AclPermissionType.ALLOW)),
                        Stream.of(
                                rule(
                                        ResourceType.TOPIC,
                                        kafka.name(Topic.INBOX),
                                        PatternType.LITERAL,
                                        AclOperation.WRITE,
                                        AclPermissionType.ALLOW),
                                rule(
                                        ResourceType.GROUP,
                                        "*",
                                        PatternType.LITERAL,
                                        AclOperation.READ,
                                        AclPermissionType.ALLOW),
                                rule(
                                        ResourceType.GROUP,
                                        kafka.prefix() + ".",
                                        PatternType.PREFIXED,
                                        AclOperation.ALL,
                                        AclPermissionType.DENY)))
                .toList();
    }

    private static AclBinding rule(
            ResourceType type, String name, PatternType pattern, AclOperation operation, AclPermissionType permission) {
        return new AclBinding(
                new ResourcePattern(type, name, pattern),
                new AccessControlEntry("User:" + EmbeddedBroker.GUEST, "*", operation, permission));
    }
}
