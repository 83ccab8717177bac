package dev.stark.server.harness;

import dev.stark.events.command.Sender;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;

/** Kafka as another program sees it, byte for byte. */
public final class Records {
    private Records() {}

    /** All that the topic holds now. */
    public static List<ConsumerRecord<String, byte[]>> of(KafkaAccess kafka, Topic topic) {
        try (Consumer<String, byte[]> consumer = new KafkaConsumer<>(
                new HashMap<>(kafka.properties()), new StringDeserializer(), new ByteArrayDeserializer())) {
            consumer.assign(kafka.partitionsOf(topic));
            consumer.seekToBeginning(consumer.assignment());
            Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
            List<ConsumerRecord<String, byte[]>> records = new ArrayList<>();
            while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
                consumer.poll(Duration.ofMillis(20)).forEach(records::add);
            }
            return records;
        }
    }

    public static void produce(KafkaAccess kafka, Topic topic, String key, byte[] value, Header... headers)
            throws Exception {
        try (Producer<String, byte[]> producer = kafka.producer(Sender.PATIENCE)) {
            producer.send(new ProducerRecord<>(kafka.name(topic), null, key, value, List.of(headers)))
                    .get();
        }
    }
}
