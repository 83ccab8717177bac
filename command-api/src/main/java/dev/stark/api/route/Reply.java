package dev.stark.api.route;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stark.api.access.Caller;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.task.NodeTasks;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A status, and a JSON envelope or a {@link Raw} or {@link Streamed} body, or a {@link WebSocket}.
 *
 * @param position of the write that it answers
 */
public record Reply(int status, Object envelope, @Nullable String position) {
    private Reply(int status, Object envelope) {
        this(status, envelope, null);
    }

    public static Reply raw(int status, String mediaType, String text) {
        return new Reply(status, new Raw(mediaType, text, null));
    }

    /** @param policy its content security policy, if it may load anything */
    public static Reply page(String mediaType, String text, @Nullable String policy) {
        return new Reply(200, new Raw(mediaType, text, policy));
    }

    public static Reply ok(Object data) {
        return new Reply(200, new Success(true, data));
    }

    public static Reply ok(String name, Object value) {
        return ok(Map.of(name, value));
    }

    public static Reply created(Object data) {
        return new Reply(201, new Success(true, data));
    }

    /**
     * @param expectedSize an estimate for showing progress, or 0
     * @param release runs when the reply is over, however it went
     * @param threads where the body is written, which may take as long as the caller likes
     */
    public static Reply streamed(String mediaType, long expectedSize, Writer body, Runnable release, Executor threads) {
        return new Reply(200, new Streamed(mediaType, expectedSize, body, release, threads));
    }

    /** Passes a node's answer on as it comes. */
    public static Reply streamed(String mediaType, NodeTasks.Output output) {
        return streamed(mediaType, output.expectedSize(), output::copyTo, output::release, output.threads());
    }

    /** Turns the connection into a WebSocket, and joins that to a two-way task for as long as the caller's token works. */
    public static Reply webSocket(NodeTasks.Output task, Caller caller) {
        return new Reply(101, new WebSocket(task, caller));
    }

    public static Reply of(Refusal refusal) {
        return new Reply(
                refusal.status(),
                new Failure(
                        false, new Problem(refusal.code(), requireNonNull(refusal.getMessage()), refusal.details())));
    }

    /** For what the HTTP layer refuses before any route is reached. Its own messages can quote the request. */
    public static Reply ofStatus(int status) {
        return of(
                switch (status) {
                    case 404 -> new Refusal(404, "NOT_FOUND", "there is no such route; ids in paths are UUIDs");
                    case 405 -> new Refusal(405, "METHOD_NOT_ALLOWED", "this route does not take this method");
                    case 413, 414, 431 ->
                        new Refusal(status, "PAYLOAD_TOO_LARGE", "the request line and headers may have at most 8 KiB");
                    case 503 -> Refusal.tryElsewhere("the server is shutting down");
                    default ->
                        status < 500
                                ? new Refusal(status, "VALIDATION_ERROR", "the request is not well-formed HTTP")
                                : new Refusal(status, "INTERNAL_ERROR", "the request failed; see the server's log");
                });
    }

    /** True for a refusal that a later try, or another server, may not give. */
    public boolean isPassing() {
        return envelope instanceof Failure failure && failure.error().details().containsKey(Refusal.PASSING);
    }

    /** The body for this path. Under the schema registry's, a refusal also has the two fields that its clients read. */
    public Object envelopeAt(@Nullable String path) {
        return envelope instanceof Failure failure && (path + "/").startsWith("/registry/")
                ? new RegistryFailure(status, failure.error().message(), false, failure.error())
                : envelope;
    }

    Reply at(@Nullable String written) {
        return new Reply(status, envelope, written);
    }

    Reply onlyWhileAllowed(Caller caller) {
        return envelope instanceof Streamed stream
                ? streamed(
                        stream.mediaType(),
                        stream.expectedSize(),
                        out -> stream.body().write(RevocableStreams.out(out, caller)),
                        stream.release(),
                        stream.threads())
                : this;
    }

    /** What it writes leaves when a buffer is full or it flushes. */
    public interface Writer {
        void write(OutputStream out) throws IOException;
    }

    public record Streamed(String mediaType, long expectedSize, Writer body, Runnable release, Executor threads) {}

    public record WebSocket(NodeTasks.Output task, Caller caller) {}

    public record Raw(
            String mediaType, String text, @Nullable String policy) {}

    private record Success(boolean success, Object data) {}

    private record Failure(boolean success, Problem error) {}

    private record RegistryFailure(
            @JsonProperty("error_code") int errorCode, String message, boolean success, Problem error) {}

    private record Problem(
            String code,
            String message,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Object> details) {}
}
