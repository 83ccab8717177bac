package dev.stark.api.http;

import dev.stark.api.intake.Sender;
import dev.stark.schemas.log.Actor;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A request, by whichever door it came. */
public interface Incoming {
    /** "rest" or "inbox". */
    String door();

    /** The path with its query, as they were sent. */
    String target();

    @Nullable
    String header(String name);

    @Nullable
    String pathParameter(String name);

    Map<String, List<String>> query();

    InputStream body();

    /** Where the request goes on after a wait. Reading its body may block there. */
    Executor threads();

    /** Told once the caller is known. */
    default void authenticated() {}

    /**
     * For a door at which the caller names the command.
     *
     * @param route what the request is, apart from its body
     */
    default Optional<Sender> sender(Actor actor, String route, byte[] body) {
        return Optional.empty();
    }
}
