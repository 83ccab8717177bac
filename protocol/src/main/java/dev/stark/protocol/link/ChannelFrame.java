package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;

/** The frames of a {@link Channel}, the same in both directions. */
@JsonSubTypes({
    @JsonSubTypes.Type(ChannelFrame.Accepted.class),
    @JsonSubTypes.Type(ChannelFrame.Chunk.class),
    @JsonSubTypes.Type(ChannelFrame.Credit.class),
    @JsonSubTypes.Type(ChannelFrame.End.class),
    @JsonSubTypes.Type(ChannelFrame.Abort.class)
})
public sealed interface ChannelFrame extends ToNode, ToServer {
    long channel();

    /** @param size roughly how many bytes will follow, or 0 */
    record Accepted(long channel, long size) implements ChannelFrame {}

    /** @param data in base64 */
    record Chunk(long channel, String data) implements ChannelFrame {}

    /** One chunk has been read, so one more may be sent. */
    record Credit(long channel) implements ChannelFrame {}

    /** The sender has written all that it had. */
    record End(long channel) implements ChannelFrame {}

    /** @param status the HTTP status that says best what went wrong */
    record Abort(long channel, int status, String reason) implements ChannelFrame {}
}
