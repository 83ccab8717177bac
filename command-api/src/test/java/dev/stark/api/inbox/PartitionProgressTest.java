package dev.stark.api.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.junit.jupiter.api.Test;

class PartitionProgressTest {
    @Property(seed = "8", tries = 300)
    void whoeverTakesOverCarriesOutExactlyWhatIsUnfinished(@ForAll long seed) {
        Random random = new Random(seed);
        List<Long> log = LongStream.range(0, 60)
                .filter(offset -> random.nextInt(5) > 0)
                .boxed()
                .toList();
        List<Long> unfinished = new ArrayList<>(log);
        OffsetAndMetadata committed = null;
        for (int server = 0; server < 5; server++) {
            PartitionProgress progress = new PartitionProgress(committed);
            long start = committed == null ? 0 : committed.offset();
            List<Long> begun = log.stream()
                    .filter(offset -> offset >= start && progress.begin(offset))
                    .toList();
            assertThat(begun).isEqualTo(unfinished);
            for (Long offset : begun) {
                if (random.nextInt(3) == 0) {
                    progress.finish(offset);
                    unfinished.remove(offset);
                }
            }
            committed = progress.toCommit();
        }
    }

    @Test
    void theRecordsOfATopicThatWasMadeAgainAreNotTakenForFinished() {
        PartitionProgress progress = new PartitionProgress(new OffsetAndMetadata(50, "52-60"));
        assertThat(progress.begin(0)).isTrue();
        assertThat(progress.begin(55)).isTrue();
        assertThat(progress.toCommit().offset()).isZero();
    }

    @Test
    void theMetadataFitsWhatABrokerTakes() {
        long first = 100_000_000_000_000_000L;
        PartitionProgress progress = new PartitionProgress(new OffsetAndMetadata(first));
        LongStream.range(first, first + 1000)
                .filter(offset -> progress.begin(offset) && offset % 2 == 1)
                .forEach(progress::finish);
        assertThat(progress.toCommit().metadata()).hasSizeBetween(3000, 4096);
    }
}
