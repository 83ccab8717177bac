package dev.stark.server.broker;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import kafka.server.metadata.KRaftMetadataCache;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.metadata.PartitionRecord;
import org.apache.kafka.common.metadata.TopicRecord;
import org.apache.kafka.common.network.ListenerName;
import org.apache.kafka.image.MetadataDelta;
import org.apache.kafka.image.MetadataImage;
import org.apache.kafka.image.MetadataProvenance;
import org.apache.kafka.server.common.KRaftVersion;
import org.junit.jupiter.api.Test;

class EmbeddedBrokerTest {
    /**
     * After a kill the lone broker's partitions have no leader for a moment. A broker that answers "empty" here takes
     * them for deleted and drops the markers of a half-committed transaction (KAFKA-20734). Do not upgrade past this test.
     */
    @Test
    void aPartitionWithoutALeaderIsNotTakenForDeleted() {
        Uuid topic = Uuid.randomUuid();
        MetadataDelta delta = new MetadataDelta(MetadataImage.EMPTY);
        delta.replay(new TopicRecord().setName("events").setTopicId(topic));
        delta.replay(new PartitionRecord()
                .setTopicId(topic)
                .setPartitionId(0)
                .setReplicas(List.of(1))
                .setIsr(List.of(1))
                .setLeader(-1));
        KRaftMetadataCache cache = new KRaftMetadataCache(1, () -> KRaftVersion.KRAFT_VERSION_0);
        cache.setImage(delta.apply(MetadataProvenance.EMPTY));
        assertThat(cache.getPartitionLeaderEndpoint("events", 0, new ListenerName("CLIENT")))
                .contains(Node.noNode());
    }
}
