package dev.stark.decider;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.command.CommandBacklog;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DeciderProcessorTest {
    private final CommandBacklog backlog = new CommandBacklog();
    private final org.apache.kafka.streams.processor.api.MockProcessorContext<String, byte[]> context =
            new org.apache.kafka.streams.processor.api.MockProcessorContext<>();
    private DeciderProcessor processor;
    private long offset;

    @BeforeEach
    void start() {
        MasterKey master = MasterKey.fromPassphrase("m");
        context.addStateStore(Stores.inMemoryKeyValueStore(DeciderApp.STORE).get());
        processor = new DeciderProcessor(
                ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master), new FakeLog(), 1, backlog);
        processor.init(context);
    }

    @Test
    void aPollIsCommittedAtOnceUnlessMoreIsKnownToFollowInItsPartition() {
        backlog.appended(1, 100);
        assertThat(commitsAfterAPoll()).isTrue();
        backlog.appended(0, 2);
        assertThat(List.of(commitsAfterAPoll(), commitsAfterAPoll())).containsExactly(false, true);
    }

    @Test
    void anEndlessBacklogStillGetsItsCommits() {
        backlog.appended(0, Long.MAX_VALUE);
        assertThat(Stream.generate(this::commitsAfterAPoll).limit(8))
                .containsExactly(false, false, false, true, false, false, false, true);
    }

    private boolean commitsAfterAPoll() {
        ConsumerRecord<byte[], byte[]> last = new ConsumerRecord<>("commands", 0, offset, null, null);
        new EndOfBatch()
                .onConsume(new ConsumerRecords<>(Map.of(new TopicPartition("commands", 0), List.of(last)), Map.of()));
        context.resetCommit();
        context.setRecordMetadata("commands", 0, offset++);
        processor.process(new org.apache.kafka.streams.processor.api.Record<>("ns", new byte[0], 0, last.headers()));
        return context.committed();
    }
}
