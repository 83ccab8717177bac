package dev.stark.injector;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.Chain;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.StoreRows;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.store.InjectedHead;
import dev.stark.schemas.store.InjectedPod;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Checks each event's place in the chain, and publishes what it changes under the key {@code NODE/POD}. */
final class InjectorProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    private final String eventsTopic;
    private final ClusterKeys keys;
    private final DataKeys dataKeys;
    private final Ciphertexts ciphertexts;

    InjectorProcessor(String eventsTopic, ClusterKeys keys, DataKeys dataKeys, Ciphertexts ciphertexts) {
        this.dataKeys = dataKeys;
        this.ciphertexts = ciphertexts;
        this.eventsTopic = eventsTopic;
        this.keys = keys;
    }

    @Override
    public void process(Record<String, byte[]> record) {
        RecordMetadata source = context().recordMetadata().orElseThrow();
        StoreRows.cacheWithout(source);
        Rows rows = new StoreRows(context().getStateStore(Injector.STORE));
        Inputs inputs = new Inputs(rows);
        boolean history = record.headers().lastHeader(Topic.RESTORED_HEADER) != null;
        if (!source.topic().equals(eventsTopic)) {
            // The record only says that a key has come. It is taken from memory, so that no store ever holds it.
            dataKeys.awaitOffset(source.partition(), source.offset());
            Optional.ofNullable(record.key())
                    .flatMap(DataKeyName::parse)
                    .filter(name -> !history && record.value() != null)
                    .ifPresent(name -> deliver(name.namespace(), inputs.keyHasCome(name), inputs));
            return;
        }
        Event event = follow(record.value(), source, rows);
        if (event.getBody() instanceof PodRemoved removed) {
            inputs.remove(event.getStream(), removed.getPodId())
                    .filter(pod -> !history)
                    .map(InjectedPod::getPlacement)
                    .ifPresent(node -> publish(node, removed.getPodId(), null));
        } else {
            List<InjectedPod> changed = inputs.apply(event);
            deliver(event.getStream(), history ? List.of() : changed, inputs);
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
        try (Deliveries deliveries = new Deliveries(namespace, inputs, keys, dataKeys, ciphertexts)) {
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
