package dev.stark.api.route;

import dev.stark.api.access.Access;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One method on one path. It cannot be made without saying who may call it.
 *
 * @param path may hold parameters in braces, of which {@code {id}} matches only a UUID
 */
public record Route(
        String method,
        String path,
        Access access,
        int maxBodyBytes,
        Set<String> parameters,
        boolean needsHealth,
        Function<Call, CompletableFuture<Reply>> handler) {
    public static final int STREAMED = -1;

    private static final int DEFAULT_MAX_BODY_BYTES = 256 * 1024;

    /** A GET that is answered at once. */
    public static Route read(String path, Access access, Function<Call, Reply> handler) {
        return of("GET", path, access, call -> CompletableFuture.completedFuture(handler.apply(call)));
    }

    public static Route of(
            String method, String path, Access access, Function<Call, CompletableFuture<Reply>> handler) {
        return new Route(method, path, access, DEFAULT_MAX_BODY_BYTES, Set.of("namespace"), true, handler);
    }

    public Route withBodyUpTo(int bytes) {
        return new Route(method, path, access, bytes, parameters, needsHealth, handler);
    }

    /** The query parameters of a write, besides {@code namespace}. Any other is refused. */
    public Route taking(String... names) {
        return new Route(
                method,
                path,
                access,
                maxBodyBytes,
                Stream.concat(parameters.stream(), Stream.of(names)).collect(Collectors.toSet()),
                needsHealth,
                handler);
    }

    /** The handler reads the body itself, and it may have any length. */
    public Route withStreamedBody() {
        return withBodyUpTo(STREAMED);
    }

    /** It is served even when a part of the server has stopped, since it helps to find out why. */
    public Route despiteFailure() {
        return new Route(method, path, access, maxBodyBytes, parameters, false, handler);
    }

    public Route handledBy(Function<Call, CompletableFuture<Reply>> other) {
        return new Route(method, path, access, maxBodyBytes, parameters, needsHealth, other);
    }

    /** For a handler that can take long, which would keep a thread from all other requests. */
    public Route on(FairQueue threads) {
        return handledBy(call -> CompletableFuture.completedFuture(call)
                .thenComposeAsync(handler, threads.of(call.caller().id())));
    }

    public String name() {
        return method + " " + path;
    }

    /** The kind of resource that it is about, as "secret". */
    String kind() {
        return path.replaceFirst("^/api/([a-z]+?)s?(/.*)?$", "$1");
    }
}
