package dev.stark.protocol.link;

import dev.stark.protocol.Json;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * One message of a two-way stream between a caller and a pod.
 *
 * <pre>
 * on the caller's WebSocket, one binary message:  kind (1 byte) | data
 * in a {@link Channel}:                           length of the rest (2 bytes, big-endian) | kind | data
 * </pre>
 */
public final class StreamMessage {
    public static final int MAX_DATA_BYTES = 32 * 1024;

    /** The ordinal is the byte on the wire. */
    public enum Kind {
        INPUT,
        OUTPUT,
        ERROR_OUTPUT,
        /** An {@link Exit}. It is the last message of a stream that ended normally. */
        EXIT,
        /** A {@code TerminalSize}, from the caller. */
        RESIZE,
        /** The sender has no more input or output, and still receives. */
        END,
        /** A {@link Failure}. It is the last message of any other stream. */
        FAILURE,
        /** Sent by the node while it has nothing else to send. Also what a kind of a later release is read as. */
        HEARTBEAT
    }

    public record Exit(int exitCode) {}

    /** @param status the HTTP status that says best what went wrong */
    public record Failure(int status, String code, String message) {}

    private static final Kind[] KINDS = Kind.values();

    private final byte[] bytes;

    private StreamMessage(byte[] bytes) {
        this.bytes = bytes;
    }

    public static StreamMessage of(Kind kind) {
        return of(kind, new byte[0], 0, 0);
    }

    public static StreamMessage ofJson(Kind kind, Object value) {
        byte[] json = Json.bytes(value);
        return of(kind, json, 0, json.length);
    }

    /** @param length at most {@link #MAX_DATA_BYTES} */
    @SuppressWarnings("EnumOrdinal") // The order is part of the format.
    public static StreamMessage of(Kind kind, byte[] data, int offset, int length) {
        return new StreamMessage(ByteBuffer.allocate(1 + length)
                .put((byte) kind.ordinal())
                .put(data, offset, length)
                .array());
    }

    /** Copies a WebSocket's message. An empty one is a heartbeat. */
    public static StreamMessage parse(ByteBuffer message) {
        byte[] bytes = new byte[message.remaining()];
        message.get(bytes);
        return bytes.length == 0 ? of(Kind.HEARTBEAT) : new StreamMessage(bytes);
    }

    /** Empty at the end of the channel. */
    public static Optional<StreamMessage> read(InputStream channel) throws IOException {
        int high = channel.read();
        if (high < 0) {
            return Optional.empty();
        }
        DataInputStream rest = new DataInputStream(channel);
        int length = high << 8 | rest.readUnsignedByte();
        if (length < 1 || length > 1 + MAX_DATA_BYTES) {
            throw new TaskException(503, "a message of the stream is malformed");
        }
        byte[] bytes = new byte[length];
        rest.readFully(bytes);
        return Optional.of(new StreamMessage(bytes));
    }

    /** Sends it at once. */
    public void writeTo(OutputStream channel) throws IOException {
        channel.write(bytes.length >> 8);
        channel.write(bytes.length);
        channel.write(bytes);
        channel.flush();
    }

    public ByteBuffer toWebSocket() {
        return ByteBuffer.wrap(bytes);
    }

    public Kind kind() {
        int number = Byte.toUnsignedInt(bytes[0]);
        return number < KINDS.length ? KINDS[number] : Kind.HEARTBEAT;
    }

    public int size() {
        return bytes.length - 1;
    }

    public byte[] data() {
        return Arrays.copyOfRange(bytes, 1, bytes.length);
    }

    /** Empty if the data is not JSON of this type. */
    public <T> Optional<T> json(Class<T> type) {
        return Json.parse(data(), type);
    }
}
