package dev.stark.injector;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.store.InjectedPod;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Collectors;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the payloads topic in step with one partition of the log: each placed pod's present delivery under {@code NODE/POD}, and
 * nothing else. A record only says which pods to look at, so reading one again, or missing those before a start, does no harm.
 */
final class InjectorProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(InjectorProcessor.class);
    private static final Duration CATCH_UP_INTERVAL = Duration.ofMillis(100);

    /** Few enough that a transaction never comes near its time-out, and a rotation does not wait long behind them. */
    private static final int PODS_A_STEP = 50;

    private final Injector.Sources sources;
    private final String eventsTopic;
    private final PublishedDeliveries published;

    /** By the pod's key in {@link DeliveryInputs}. */
    private final Map<String, Sent> sent = new HashMap<>();

    private final Set<String> lackingAKey = new HashSet<>();
    private final Deque<String> toCheck = new ArrayDeque<>();
    private @Nullable CompletableFuture<List<PublishedDeliveries.Entry>> reading;
    private @Nullable Cancellable catchingUp;

    InjectorProcessor(String eventsTopic, Injector.Sources sources, PublishedDeliveries published) {
        this.eventsTopic = eventsTopic;
        this.sources = sources;
        this.published = published;
    }

    /** What was sent before may have been in a transaction that failed. */
    @Override
    public void init(ProcessorContext<String, byte[]> context) {
        super.init(context);
        sent.clear();
        lackingAKey.clear();
        toCheck.clear();
        reading = published.read(context.taskId().partition());
        catchingUp = context.schedule(CATCH_UP_INTERVAL, PunctuationType.WALL_CLOCK_TIME, now -> catchUp());
        // The record of a key may have been taken by the injector before this one.
        context.schedule(
                Duration.ofSeconds(5), PunctuationType.WALL_CLOCK_TIME, now -> deliver(List.copyOf(lackingAKey)));
    }

    @Override
    public void process(Record<String, byte[]> record) {
        RecordMetadata source = context().recordMetadata().orElseThrow();
        if (source.topic().equals(eventsTopic)) {
            Event event = read(record.value(), source);
            sources.log().awaitEvent(event.getStream(), event.getSequence());
            deliver(new DeliveryInputs(sources.log().rows()).podsChangedBy(event));
        } else if (record.value() != null && !lackingAKey.isEmpty()) {
            // The record only says that a key has come. It is taken from memory, so that no store ever holds it.
            sources.dataKeys().awaitOffset(source.partition(), source.offset());
            Optional.ofNullable(record.key())
                    .flatMap(DataKeyName::parse)
                    .ifPresent(name -> deliver(new DeliveryInputs(sources.log().rows())
                            .podsUsing(name.namespace(), name.secret()).stream()
                                    .filter(lackingAKey::contains)
                                    .toList()));
        }
    }

    private Event read(byte[] record, RecordMetadata source) {
        try {
            return sources.keys().chain().read(record);
        } catch (UnreadableRecordException e) {
            throw new BrokenLogException(source.partition(), source.offset(), e);
        }
    }

    private void catchUp() {
        CompletableFuture<List<PublishedDeliveries.Entry>> read = reading;
        if (read != null && read.isDone()) {
            try {
                compareWith(read.join());
                reading = null;
            } catch (CompletionException e) {
                LOG.warn("Could not read the payloads topic, and will try again: {}", String.valueOf(e.getCause()));
                reading = published.read(context().taskId().partition());
            }
        }
        List<String> step = new ArrayList<>();
        while (step.size() < PODS_A_STEP && !toCheck.isEmpty()) {
            step.add(toCheck.remove());
        }
        deliver(step);
        // Each call asks for a commit, which an idle server should not pay for.
        if (reading == null && toCheck.isEmpty()) {
            requireNonNull(catchingUp).cancel();
        }
    }

    private void compareWith(List<PublishedDeliveries.Entry> entries) {
        DeliveryInputs inputs = new DeliveryInputs(sources.log().rows());
        Set<String> upToDate = new HashSet<>();
        for (PublishedDeliveries.Entry entry : entries) {
            Optional<InjectedPod> pod = inputs.pod(entry.podKey())
                    .filter(known -> known.getPlacement() != null
                            && known.getPlacement().getNodeId().equals(entry.nodeId()));
            if (pod.isEmpty()) {
                publish(entry.nodeId(), entry.podId().toString(), null);
            } else if (entry.epoch() == sources.keys().epoch()
                    && entry.revision() == pod.get().getRevision()) {
                sent.putIfAbsent(entry.podKey(), new Sent(entry.nodeId(), entry.revision()));
                upToDate.add(entry.podKey());
            } else {
                sent.putIfAbsent(entry.podKey(), new Sent(entry.nodeId(), 0));
            }
        }
        inputs.allPods().stream()
                .filter(key -> !upToDate.contains(key)
                        && KafkaAccess.partitionOf(Table.parts(key).get(0), sources.partitions())
                                == context().taskId().partition())
                .forEach(toCheck::add);
    }

    /** All from one snapshot, so that a revision always stands for the same content. */
    private void deliver(List<String> podKeys) {
        if (podKeys.isEmpty()) {
            return;
        }
        try (ProjectedLog.Snapshot rows = sources.log().snapshot()) {
            DeliveryInputs inputs = new DeliveryInputs(rows);
            podKeys.stream()
                    .collect(Collectors.groupingBy(key -> Table.parts(key).get(0)))
                    .forEach((namespace, keys) -> {
                        try (DeliveryBuilder deliveries = new DeliveryBuilder(
                                namespace, inputs, sources.keys(), sources.dataKeys(), sources.ciphertexts())) {
                            keys.forEach(key -> deliver(key, inputs.pod(key).orElse(null), deliveries));
                        }
                    });
        }
    }

    private void deliver(String key, @Nullable InjectedPod pod, DeliveryBuilder deliveries) {
        String podId = Table.parts(key).get(1);
        Sent last = sent.get(key);
        Placement node = pod == null ? null : pod.getPlacement();
        lackingAKey.remove(key);
        if (pod == null && last != null) {
            sent.remove(key);
            publish(last.nodeId(), podId, null);
        } else if (pod != null && node != null && (last == null || last.revision() < pod.getRevision())) {
            deliveries
                    .build(pod, node)
                    .ifPresentOrElse(
                            delivery -> {
                                publish(node.getNodeId(), podId, delivery);
                                sent.put(key, new Sent(node.getNodeId(), pod.getRevision()));
                            },
                            () -> lackingAKey.add(key));
        }
    }

    private void publish(UUID nodeId, String podId, byte @Nullable [] delivery) {
        context().forward(new Record<>(nodeId + "/" + podId, delivery, context().currentSystemTimeMs()));
    }

    private record Sent(UUID nodeId, long revision) {}
}
