package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A frame from the server. The first is {@link Challenge}, the second {@link Snapshot}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = ToNode.Heartbeat.class)
@JsonSubTypes({
    @JsonSubTypes.Type(ToNode.Challenge.class),
    @JsonSubTypes.Type(ToNode.Snapshot.class),
    @JsonSubTypes.Type(ToNode.Heartbeat.class),
    @JsonSubTypes.Type(ToNode.Delivery.class),
    @JsonSubTypes.Type(ToNode.Schema.class),
    @JsonSubTypes.Type(ToNode.Forget.class),
    @JsonSubTypes.Type(ToNode.VolumeList.class),
    @JsonSubTypes.Type(ToNode.VolumePods.class),
    @JsonSubTypes.Type(ToNode.Bundle.class),
    @JsonSubTypes.Type(ToNode.Open.class),
    @JsonSubTypes.Type(ChannelFrame.class)
})
public sealed interface ToNode
        permits ToNode.Challenge,
                ToNode.Snapshot,
                ToNode.Heartbeat,
                ToNode.Delivery,
                ToNode.Schema,
                ToNode.Forget,
                ToNode.VolumeList,
                ToNode.VolumePods,
                ToNode.Bundle,
                ToNode.Open,
                ChannelFrame {
    /** @param sealed random bytes sealed to the node's key, in base64 */
    record Challenge(String sealed) implements ToNode {}

    /** All the node's pods. It drops any other; its volumes and the latest delivery of each pod follow. */
    record Snapshot(Set<UUID> pods) implements ToNode {}

    /** Also what a frame of a later release is read as. */
    record Heartbeat() implements ToNode {}

    /** @param record a record of the payloads topic, untouched, in base64 */
    record Delivery(String record) implements ToNode {}

    /** @param record a record of the schemas topic, in base64. It comes before the deliveries that are written in it. */
    record Schema(int id, String record) implements ToNode {}

    /** The pod's record is gone. The node drops all that it has of it. */
    record Forget(UUID podId) implements ToNode {}

    /** All the node's volumes, sent again at each change. It mounts no other. */
    record VolumeList(List<Entry> volumes) implements ToNode {
        /**
         * @param id null from a server of the first release
         * @param namespace the only one whose pods may mount it; null for any
         * @param mayAdopt whether it may take over data that another namespace left under its name
         */
        public record Entry(
                @Nullable UUID id, String name, @Nullable String namespace, boolean mayAdopt, boolean exclusive) {}
    }

    /**
     * The node's pods that mount a volume and are meant to run, sent again at each change. Deliveries of different pods keep
     * no order, so this is how a node tells a replica from a replaced pod whose order to stop is still on its way.
     */
    record VolumePods(Set<UUID> pods) implements ToNode {}

    /** @param content in base64. The node files it under its hash, which a signed delivery must name. */
    record Bundle(String content) implements ToNode {}

    record Open(long channel, Task task) implements ToNode {}
}
