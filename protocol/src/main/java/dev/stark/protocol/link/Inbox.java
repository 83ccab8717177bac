package dev.stark.protocol.link;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The records of the inbox and results topics. docs/reference/kafka.md describes them for other languages.
 *
 * <pre>inbox value: HPKE( Head as one line of JSON | "\n" | the request's body )</pre>
 */
public final class Inbox {
    /** Holds the command's id, as text. */
    public static final String ID_HEADER = "stark-command-id";

    public static final Duration LONGEST_DEADLINE = Duration.ofHours(1);

    /**
     * A request of the REST API, without its body.
     *
     * @param path with its query
     * @param deadline after this it is not carried out
     * @param replyKey an X25519 key in base64 that the reply is to be sealed to
     */
    public record Head(
            @Nullable String token,
            @Nullable String method,
            @Nullable String path,
            @Nullable Instant deadline,
            @Nullable Map<String, String> headers,
            @Nullable String replyKey) {
        @Override
        public String toString() {
            return "[a request with its token]";
        }
    }

    /**
     * @param code the error's, if it is one
     * @param reply the API's reply with its {@code position}, sealed, in base64
     */
    public record Result(
            UUID commandId,
            int status,
            @Nullable String code,
            @Nullable String reply) {}

    private Inbox() {}

    public static String commandContext(UUID id) {
        return "stark command " + id;
    }

    public static String replyContext(UUID id) {
        return "stark reply " + id;
    }
}
