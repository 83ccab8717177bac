package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.server.harness.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/** A copy of all that a stopped server has apart from its events, its data keys and the cluster's record. */
final class Caches {
    enum Kind {
        CHANGELOGS,
        GROUP_OFFSETS,
        LOCAL_STATE,
        PAYLOADS,
        COMMANDS,
        OUTCOMES
    }

    private final KafkaAccess kafka;
    private final Path state;
    private final Path savedState;
    private final Map<String, List<ConsumerRecord<String, byte[]>>> records = new HashMap<>();
    private final Map<String, Map<TopicPartition, OffsetAndMetadata>> offsets;

    Caches(KafkaAccess kafka, Path data, Path scratch) throws Exception {
        this.kafka = kafka;
        this.state = data.resolve("state");
        this.savedState = Files.createTempDirectory(scratch, "older").resolve("state");
        Tools.sh(scratch, "cp -a '" + state + "' '" + savedState + "'");
        for (Kind kind : Kind.values()) {
            topicsOf(kind).forEach(topic -> records.put(topic, read(kafka, topic)));
        }
        this.offsets = offsetsNow();
    }

    /** What is committed. */
    static List<ConsumerRecord<String, byte[]>> read(KafkaAccess kafka, String topic) {
        try (Consumer<String, byte[]> consumer = kafka.consumer(Map.of("fetch.max.wait.ms", 10))) {
            consumer.assign(IntStream.range(0, kafka.partitions())
                    .mapToObj(i -> new TopicPartition(topic, i))
                    .toList());
            Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
            List<ConsumerRecord<String, byte[]>> all = new ArrayList<>();
            while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
                consumer.poll(Duration.ofMillis(20)).forEach(all::add);
            }
            return all;
        }
    }

    void lose(Set<Kind> kinds) throws Exception {
        try (Admin admin = kafka.admin()) {
            List<String> topics = topicsOf(kinds);
            admin.deleteTopics(topics).all().get();
            eventually()
                    .until(() -> Collections.disjoint(admin.listTopics().names().get(), topics));
            if (kinds.contains(Kind.GROUP_OFFSETS)) {
                for (String group : offsets.keySet()) {
                    eventually()
                            .ignoreExceptions()
                            .until(() -> admin.deleteConsumerGroups(List.of(group))
                                    .all()
                                    .toCompletionStage()
                                    .handle((done, failure) -> failure == null
                                            || failure instanceof GroupIdNotFoundException
                                            || failure.getCause() instanceof GroupIdNotFoundException)
                                    .toCompletableFuture()
                                    .join());
                }
            }
        }
        if (kinds.contains(Kind.LOCAL_STATE)) {
            PrivateFiles.deleteTree(state);
        }
    }

    /** Offsets that are not put back stay as they are now, and so may lie past the end of an older topic. */
    void putBack(Set<Kind> kinds) throws Exception {
        Map<String, Map<TopicPartition, OffsetAndMetadata>> wanted =
                kinds.contains(Kind.GROUP_OFFSETS) ? offsets : offsetsNow();
        lose(kinds);
        for (String topic : topicsOf(kinds)) {
            TopicAdmin.with(kafka, admin -> {
                admin.create(
                        topic,
                        kafka.partitions(),
                        Map.of(
                                "max.message.bytes",
                                Integer.toString(Topic.MAX_RECORD_BYTES),
                                "cleanup.policy",
                                topic.endsWith("changelog") || topic.endsWith("payloads") ? "compact" : "delete"));
                return true;
            });
            try (Producer<String, byte[]> producer = kafka.producer(Duration.ofSeconds(60))) {
                List<Future<?>> sent = new ArrayList<>();
                records.get(topic)
                        .forEach(record -> sent.add(producer.send(new ProducerRecord<>(
                                topic, record.partition(), record.key(), record.value(), record.headers()))));
                for (Future<?> written : sent) {
                    written.get();
                }
            }
        }
        try (Admin admin = kafka.admin()) {
            wanted.forEach((group, positions) -> eventually()
                    .ignoreExceptions()
                    .until(() -> positions.isEmpty()
                            || admin.alterConsumerGroupOffsets(group, positions)
                                            .all()
                                            .get()
                                    == null));
        }
        if (kinds.contains(Kind.LOCAL_STATE)) {
            Files.move(savedState, state);
        }
    }

    private Map<String, Map<TopicPartition, OffsetAndMetadata>> offsetsNow() throws Exception {
        Map<String, Map<TopicPartition, OffsetAndMetadata>> all = new HashMap<>();
        try (Admin admin = kafka.admin()) {
            for (String group : List.of(".decider", ".injector", ".inbox")) {
                all.put(
                        kafka.prefix() + group,
                        admin.listConsumerGroupOffsets(kafka.prefix() + group)
                                .partitionsToOffsetAndMetadata()
                                .get());
            }
        }
        return all;
    }

    private List<String> topicsOf(Set<Kind> kinds) {
        return kinds.stream().flatMap(kind -> topicsOf(kind).stream()).toList();
    }

    private List<String> topicsOf(Kind kind) {
        return switch (kind) {
            case CHANGELOGS ->
                TopicAdmin.with(kafka, TopicAdmin::names).stream()
                        .filter(name -> name.startsWith(kafka.prefix() + ".") && name.endsWith("-changelog"))
                        .toList();
            case PAYLOADS, COMMANDS, OUTCOMES -> List.of(kafka.name(Topic.valueOf(kind.name())));
            case GROUP_OFFSETS, LOCAL_STATE -> List.of();
        };
    }
}
