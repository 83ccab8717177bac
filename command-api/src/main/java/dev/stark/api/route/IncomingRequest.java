package dev.stark.api.route;

import dev.stark.events.command.Sender;
import dev.stark.schemas.log.Actor;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A request, whether it came by REST or through the inbox. */
public interface IncomingRequest {
    /** "rest" or "inbox": the label {@code door} of the request metrics. */
    String door();

    /** The path with its query, as they were sent. */
    String target();

    @Nullable
    String header(String name);

    @Nullable
    String pathParameter(String name);

    Map<String, List<String>> query();

    /** Shows the reader each piece of the body as it comes, until that returns false. It fails with a {@link Refusal}. */
    CompletableFuture<Void> readBody(Predicate<ByteBuffer> reader);

    /** The other way to read it, for one thread that waits. */
    InputStream streamedBody();

    /** Where the request goes on after a wait. */
    Executor threads();

    /**
     * Told once the caller is known.
     *
     * @throws Refusal if the caller has used up its share of connections
     */
    default void authenticated(String caller) {}

    /**
     * For the inbox, where the caller chooses the command's id.
     *
     * @param route what the request is, apart from its body
     */
    default Optional<Sender> sender(Actor actor, String route, byte[] body) {
        return Optional.empty();
    }
}
