package dev.stark.injector;

import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.Chain;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KeyRecord;
import dev.stark.events.kafka.StoreRows;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.store.InjectedHead;
import dev.stark.schemas.store.InjectedPod;
import java.util.List;
import java.util.UUID;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks each event's place in the chain, and publishes what it changes under the key {@code NODE/POD}. */
final class InjectorProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(InjectorProcessor.class);

    private final String eventsTopic;
    private final ClusterKeys keys;

    InjectorProcessor(String eventsTopic, ClusterKeys keys) {
        this.eventsTopic = eventsTopic;
        this.keys = keys;
    }

    @Override
    public void process(Record<String, byte[]> record) {
        RecordMetadata source = context().recordMetadata().orElseThrow();
        Rows rows = new StoreRows(context().getStateStore(Injector.STORE));
        Inputs inputs = new Inputs(rows);
        if (!source.topic().equals(eventsTopic)) {
            KeyRecord.read(record.key(), record.value())
                    .ifPresentOrElse(
                            key -> deliver(key.name().namespace(), inputs.apply(key), inputs),
                            () -> LOG.warn(
                                    "Skipped an unreadable record at offset {} of {}",
                                    source.offset(),
                                    source.topic()));
            return;
        }
        Event event = follow(record.value(), source, rows);
        if (event.getBody() instanceof PodRemoved removed) {
            inputs.remove(event.getStream(), removed.getPodId())
                    .map(InjectedPod::getPlacement)
                    .ifPresent(node -> publish(node, removed.getPodId(), null));
        } else {
            deliver(event.getStream(), inputs.apply(event), inputs);
        }
    }

    /** An offset that was reached before is Kafka delivering again; an old event at a new offset is an attack. */
    private Event follow(byte[] record, RecordMetadata source, Rows rows) {
        try {
            Event event = keys.chain().read(record);
            Table<InjectedHead> heads = new Table<>(rows, "head", InjectedHead.class);
            String stream = Table.key(event.getStream());
            InjectedHead seen = heads.get(stream).orElseGet(() -> new InjectedHead(Chain.start(), -1L));
            if (source.offset() > seen.getOffset()) {
                Chain.requireFollows(seen.getHead(), event);
            }
            heads.put(stream, new InjectedHead(Chain.headAfter(event), source.offset()));
            return event;
        } catch (UnreadableRecordException e) {
            throw new BrokenLogException(source.partition(), source.offset(), e);
        }
    }

    private void deliver(String namespace, List<InjectedPod> pods, Inputs inputs) {
        try (Deliveries deliveries = new Deliveries(namespace, inputs, keys)) {
            for (InjectedPod pod : pods) {
                Placement node = pod.getPlacement();
                if (node != null) {
                    deliveries
                            .of(pod, node)
                            .ifPresent(
                                    delivery -> publish(node, pod.getCreated().getPodId(), delivery));
                }
            }
        }
    }

    private void publish(Placement node, UUID podId, byte @Nullable [] delivery) {
        context()
                .forward(new Record<>(
                        node.getNodeId() + "/" + podId, delivery, context().currentSystemTimeMs()));
    }
}
