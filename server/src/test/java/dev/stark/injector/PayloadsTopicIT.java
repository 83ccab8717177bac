package dev.stark.injector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.server.harness.SharedKafka;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;

class PayloadsTopicIT {
    @Test
    void aDeliveryOfAnAbortedTransactionIsFoundButNeverTakenAsSent() throws Exception {
        KafkaAccess kafka = SharedKafka.get().newCluster(1).asShared(Map.of());
        TopicAdmin.with(kafka, topics -> {
            topics.create(List.of(Topic.PAYLOADS));
            return true;
        });
        Map<String, Object> settings = new HashMap<>(kafka.properties());
        settings.put("transactional.id", kafka.prefix());
        UUID node = UUID.randomUUID();
        UUID committed = UUID.randomUUID();
        UUID aborted = UUID.randomUUID();
        try (Producer<String, byte[]> producer = new KafkaProducer<>(
                settings, new StringSerializer(), new org.apache.kafka.common.serialization.ByteArraySerializer())) {
            producer.initTransactions();
            for (UUID pod : List.of(committed, aborted)) {
                producer.beginTransaction();
                producer.send(new ProducerRecord<>(
                                kafka.name(Topic.PAYLOADS),
                                node + "/" + pod,
                                Wire.encode(new PodDelivery(
                                        node,
                                        pod,
                                        "ns",
                                        1L,
                                        7L,
                                        new EndPod(1),
                                        new dev.stark.schemas.payload.Signature()))))
                        .get();
                if (pod.equals(committed)) {
                    producer.commitTransaction();
                } else {
                    producer.abortTransaction();
                }
            }
        }
        assertThat(new PayloadsTopic(kafka, partition -> {}).read(0).get())
                .containsExactlyInAnyOrder(
                        new PublishedDeliveries.Entry("ns", node, committed, 1, 7),
                        new PublishedDeliveries.Entry("ns", node, aborted, 1, 0));
    }
}
