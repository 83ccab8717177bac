package dev.stark.api.http;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.route.IncomingRequest;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.commons.io.input.ProxyInputStream;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;

/** A request that came over HTTP. */
record IncomingHttpRequest(
        PacedRequest request,
        Map<String, String> pathParameters,
        Map<String, List<String>> query,
        Consumer<String> onAuthenticated)
        implements IncomingRequest {
    /** A body without end must not keep one of the few threads. */
    private static final int PIECES_IN_A_TURN = 64;

    @Override
    public String door() {
        return "rest";
    }

    @Override
    public String target() {
        return request.getHttpURI().getPath() + "?" + request.getHttpURI().getQuery();
    }

    @Override
    public @Nullable String header(String name) {
        List<String> values = request.getHeaders().getValuesList(name);
        return values.isEmpty() ? null : values.size() == 1 ? values.get(0) : String.join(",", values);
    }

    @Override
    public @Nullable String pathParameter(String name) {
        return pathParameters.get(name);
    }

    @Override
    public CompletableFuture<Void> readBody(Predicate<ByteBuffer> reader) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        readOn(reader, done);
        return done;
    }

    @Override
    public InputStream streamedBody() {
        return new ProxyInputStream(Content.Source.asInputStream(request)) {
            @Override
            protected void handleIOException(IOException e) {
                throw request.refusalFor(requireNonNullElse(e.getCause(), e));
            }
        };
    }

    @Override
    public Executor threads() {
        return request.getComponents().getExecutor();
    }

    @Override
    public void authenticated(String caller) {
        onAuthenticated.accept(caller);
    }

    private void readOn(Predicate<ByteBuffer> reader, CompletableFuture<Void> done) {
        int pieces = 0;
        for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
            if (Content.Chunk.isFailure(chunk)) {
                done.completeExceptionally(request.refusalFor(chunk.getFailure()));
                return;
            }
            boolean more = reader.test(chunk.getByteBuffer()) && !chunk.isLast();
            chunk.release();
            if (!more) {
                done.complete(null);
                return;
            }
            if (++pieces == PIECES_IN_A_TURN) {
                threads().execute(() -> readOn(reader, done));
                return;
            }
        }
        request.demand(() -> readOn(reader, done));
    }
}
