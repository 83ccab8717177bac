package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.stark.protocol.HeldVersion;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A frame from an agent. The first is {@link Hello}, the second {@link Proof}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = ToServer.Heartbeat.class)
@JsonSubTypes({
    @JsonSubTypes.Type(ToServer.Hello.class),
    @JsonSubTypes.Type(ToServer.Proof.class),
    @JsonSubTypes.Type(ToServer.Heartbeat.class),
    @JsonSubTypes.Type(ToServer.Report.class),
    @JsonSubTypes.Type(ToServer.WantBundle.class),
    @JsonSubTypes.Type(ChannelFrame.class)
})
public sealed interface ToServer
        permits ToServer.Hello, ToServer.Proof, ToServer.Heartbeat, ToServer.Report, ToServer.WantBundle, ChannelFrame {
    record Hello(UUID nodeId, Profile profile) implements ToServer {}

    /** @param answer the opened challenge, in base64 */
    record Proof(String answer) implements ToServer {}

    /** Also what a frame of a later release is read as. */
    record Heartbeat() implements ToServer {}

    /**
     * The whole of what the node knows of one pod, so that only the latest matters.
     *
     * @param notEnforced the limits that the node cannot enforce
     */
    record Report(
            UUID podId,
            String namespace,
            Status status,
            String message,
            int restarts,
            boolean ready,
            Turn turn,
            String lastExit,
            boolean sandboxed,
            List<String> notEnforced,
            List<HeldVersion> held,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Integer exitCode,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Images images)
            implements ToServer {}

    /** What a pod with images reports besides. */
    record Images(@Nullable String address, List<ContainerReport> containers) {}

    record ContainerReport(String name, Status status, boolean ready, int restarts, String lastExit) {}

    /** Asks for the bundle of the pack that one of the node's pods runs. */
    record WantBundle(UUID podId) implements ToServer {}

    /** The statuses that a node can report. */
    enum Status {
        STARTING,
        RUNNING,
        STOPPED,
        FAILED
    }

    /** A pod's part in a rolling restart. */
    enum Turn {
        SETTLED,
        WAITING,
        RESTARTING
    }
}
