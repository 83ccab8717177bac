package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.LogEntry;
import java.util.List;
import java.util.UUID;

/** A frame from an agent. The first is {@link Hello}, the second {@link Proof}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = ToServer.Heartbeat.class)
@JsonSubTypes({
    @JsonSubTypes.Type(ToServer.Hello.class),
    @JsonSubTypes.Type(ToServer.Proof.class),
    @JsonSubTypes.Type(ToServer.Heartbeat.class),
    @JsonSubTypes.Type(ToServer.Report.class),
    @JsonSubTypes.Type(ToServer.Logs.class)
})
public sealed interface ToServer {
    record Hello(UUID nodeId, Profile profile) implements ToServer {}

    /** @param answer the opened challenge, in base64 */
    record Proof(String answer) implements ToServer {}

    /** Also what a frame of a later release is read as. */
    record Heartbeat() implements ToServer {}

    /** The whole of what the node knows of one pod, so that only the latest matters. */
    record Report(
            UUID podId,
            String namespace,
            Status status,
            String message,
            int restarts,
            boolean sandboxed,
            List<HeldVersion> held)
            implements ToServer {}

    record Logs(long requestId, List<LogEntry> entries) implements ToServer {}

    /** The statuses that a node can report. */
    enum Status {
        STARTING,
        RUNNING,
        STOPPED,
        FAILED
    }
}
