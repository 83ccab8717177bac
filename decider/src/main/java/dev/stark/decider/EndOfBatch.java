package dev.stark.decider;

import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * Marks the last record that each poll brings, so that the decider can commit there. An answer waits for the commit, and Streams
 * would otherwise commit only when a timer has run out, and look at that timer only as often as it polls.
 */
public final class EndOfBatch implements ConsumerInterceptor<byte[], byte[]> {
    private static final String HEADER = "stark-end-of-batch";

    static boolean marks(org.apache.kafka.streams.processor.api.Record<?, ?> record) {
        return record.headers().lastHeader(HEADER) != null;
    }

    @Override
    public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
        records.partitions().stream()
                .map(records::records)
                .forEach(batch -> batch.get(batch.size() - 1).headers().add(HEADER, new byte[0]));
        return records;
    }

    @Override
    public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
}
