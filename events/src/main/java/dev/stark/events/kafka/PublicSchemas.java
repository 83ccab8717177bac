package dev.stark.events.kafka;

import dev.stark.crypto.DeliverySigner;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.Formats;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** The records that other programs read. Their schemas are on a topic, so that a reader of any age or language finds them. */
public final class PublicSchemas {

    private PublicSchemas() {}

    /** What a node reads, in every form that it has had. */
    public static List<Schema> ofNodes() {
        return Stream.of(PodDelivery.getClassSchema(), PodSecretPayload.getClassSchema())
                .flatMap(record -> Formats.historyOf(record).stream())
                .toList();
    }

    /** By the names that a schema registry has them under, each with all its versions. */
    public static Map<String, List<Schema>> subjects(KafkaAccess kafka) {
        return new TreeMap<>(Map.of(
                kafka.name(Topic.EVENTS) + "-value",
                Formats.historyOf(Event.getClassSchema()),
                kafka.name(Topic.PAYLOADS) + "-value",
                Formats.historyOf(PodDelivery.getClassSchema()),
                PodSecretPayload.class.getName(),
                Formats.historyOf(PodSecretPayload.getClassSchema())));
    }

    /** Returns once they are on the topic, which must be before the first record that needs them. */
    public static void publish(KafkaAccess kafka, DeliverySigner signer) {
        try (Producer<String, byte[]> producer = kafka.producer(TopicAdmin.PATIENCE)) {
            List<Future<RecordMetadata>> sent = subjects(kafka).values().stream()
                    .flatMap(List::stream)
                    .map(schema -> producer.send(new ProducerRecord<>(
                            kafka.name(Topic.SCHEMAS), Integer.toString(Wire.idOf(schema)), signer.sign(schema))))
                    .toList();
            for (Future<RecordMetadata> record : sent) {
                record.get();
            }
        } catch (ExecutionException | InterruptedException e) {
            throw new StartupException(
                    "topic " + kafka.name(Topic.SCHEMAS) + " cannot be written: " + e.getMessage(), e);
        }
    }
}
