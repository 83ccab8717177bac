package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.Set;
import java.util.UUID;

/** A frame from the server. The first is {@link Challenge}, the second {@link Snapshot}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = ToNode.Heartbeat.class)
@JsonSubTypes({
    @JsonSubTypes.Type(ToNode.Challenge.class),
    @JsonSubTypes.Type(ToNode.Snapshot.class),
    @JsonSubTypes.Type(ToNode.Heartbeat.class),
    @JsonSubTypes.Type(ToNode.Delivery.class),
    @JsonSubTypes.Type(ToNode.Forget.class),
    @JsonSubTypes.Type(ToNode.ReadLogs.class)
})
public sealed interface ToNode {
    /** @param sealed random bytes sealed to the node's key, in base64 */
    record Challenge(String sealed) implements ToNode {}

    /** All the node's pods. It drops any other; the latest delivery of each follows. */
    record Snapshot(Set<UUID> pods) implements ToNode {}

    /** Also what a frame of a later release is read as. */
    record Heartbeat() implements ToNode {}

    /** @param record a record of the payloads topic, untouched, in base64 */
    record Delivery(String record) implements ToNode {}

    /** The pod's record is gone. The node drops all that it has of it. */
    record Forget(UUID podId) implements ToNode {}

    record ReadLogs(long requestId, UUID podId, int tail) implements ToNode {}
}
