package dev.stark.client;

import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.DeliveryOpener;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node's share of the payloads topic. It tells nothing until it has read to the end, so no old state is acted on. */
final class DeliveryReader {
    private static final Logger LOG = LoggerFactory.getLogger(DeliveryReader.class);
    private static final Duration STEP = Duration.ofMillis(100);

    private final String keyPrefix;
    private final DeliveryOpener opener;
    private final Consumer<String, byte[]> payloads;
    private final Consumer<String, byte[]> schemas;
    private final Map<TopicPartition, Long> endsAtStart;

    /** The latest delivery of each pod, without its content. */
    private final Map<UUID, Seen> seen = new HashMap<>();

    private final Set<UUID> told = new HashSet<>();
    private final Map<UUID, PodUpdate> news = new LinkedHashMap<>();

    DeliveryReader(KafkaSettings settings, SubscriberIdentity identity, Lifetime lifetime) {
        keyPrefix = identity.nodeId() + "/";
        opener = new DeliveryOpener(identity.nodeId(), identity.key(), settings.signingKey());
        payloads = lifetime.own(settings.access().consumer());
        schemas = lifetime.own(settings.access().consumer());
        payloads.assign(settings.partitions(payloads, Topic.PAYLOADS, InboxChannel.CONNECT_PATIENCE));
        schemas.assign(settings.partitions(schemas, Topic.SCHEMAS, InboxChannel.CONNECT_PATIENCE));
        endsAtStart = payloads.endOffsets(payloads.assignment());
        lifetime.<AutoCloseable>own(() -> news.values().forEach(PodUpdate::close));
    }

    List<PodUpdate> poll(Duration timeout) {
        long end = System.nanoTime() + timeout.toNanos();
        do {
            for (ConsumerRecord<String, byte[]> record :
                    payloads.poll(Duration.ofNanos(Math.max(0, Math.min(STEP.toNanos(), end - System.nanoTime()))))) {
                if (record.key() != null && record.key().startsWith(keyPrefix)) {
                    take(record);
                }
            }
            if (!news.isEmpty() && hasReached(payloads, endsAtStart)) {
                List<PodUpdate> updates = List.copyOf(news.values());
                told.addAll(news.keySet());
                told.retainAll(seen.keySet());
                news.clear();
                return updates;
            }
        } while (end - System.nanoTime() > 0);
        return List.of();
    }

    private void take(ConsumerRecord<String, byte[]> record) {
        try {
            UUID podId = UUID.fromString(record.key().substring(keyPrefix.length()));
            if (record.value() == null) {
                remove(podId);
                return;
            }
            try {
                accept(record.value());
            } catch (UnreadableRecordException e) {
                learnSchemas();
                accept(record.value());
            }
        } catch (UnreadableRecordException | IllegalArgumentException e) {
            LOG.warn(
                    "Skipped the delivery at offset {} of partition {}: {}",
                    record.offset(),
                    record.partition(),
                    e instanceof UnreadableRecordException ? e.getMessage() : "its key names no pod");
        }
    }

    private void accept(byte[] record) {
        PodDelivery delivery = opener.accept(record);
        Seen next = new Seen(delivery.getNamespace(), delivery.getEpoch(), delivery.getRevision());
        Seen last = seen.get(delivery.getPodId());
        if (last == null
                || next.epoch() > last.epoch()
                || (next.epoch() == last.epoch() && next.revision() > last.revision())) {
            Optional<RunPod> run = Optional.of(delivery.getOrder())
                    .filter(RunPod.class::isInstance)
                    .map(RunPod.class::cast);
            put(new PodUpdate(
                    run.isPresent() ? PodUpdate.Kind.RUN : PodUpdate.Kind.STOP,
                    delivery.getPodId(),
                    next.namespace(),
                    run,
                    run.map(order -> opener.open(delivery, order))));
            seen.put(delivery.getPodId(), next);
        }
    }

    /** A pod that came and went before the caller heard of it is no news. */
    private void remove(UUID podId) {
        Seen last = seen.remove(podId);
        Optional.ofNullable(news.remove(podId)).ifPresent(PodUpdate::close);
        if (last != null && told.contains(podId)) {
            put(new PodUpdate(PodUpdate.Kind.REMOVE, podId, last.namespace(), Optional.empty(), Optional.empty()));
        }
    }

    private void put(PodUpdate update) {
        Optional.ofNullable(news.put(update.podId(), update)).ifPresent(PodUpdate::close);
    }

    /** The record may be of a later release, whose servers publish their schemas before they write any. */
    private void learnSchemas() {
        for (Map<TopicPartition, Long> ends = schemas.endOffsets(schemas.assignment()); !hasReached(schemas, ends); ) {
            for (ConsumerRecord<String, byte[]> record : schemas.poll(STEP)) {
                try {
                    opener.learn(requireNonNullElse(record.value(), new byte[0]));
                } catch (UnreadableRecordException e) {
                    LOG.warn("Skipped the schema at offset {}: {}", record.offset(), e.getMessage());
                }
            }
        }
    }

    private static boolean hasReached(Consumer<String, byte[]> consumer, Map<TopicPartition, Long> ends) {
        return ends.entrySet().stream().allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
    }

    private record Seen(String namespace, long epoch, long revision) {}
}
