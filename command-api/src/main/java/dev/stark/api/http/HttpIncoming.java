package dev.stark.api.http;

import dev.stark.api.intake.Refusal;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** A request that came over HTTP. */
record HttpIncoming(
        Request request, Map<String, String> pathParameters, Map<String, List<String>> query, Runnable onAuthenticated)
        implements Incoming {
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
        return Content.Source.asInputStream(request);
    }

    @Override
    public Executor threads() {
        return request.getComponents().getExecutor();
    }

    @Override
    public void authenticated() {
        onAuthenticated.run();
    }

    private void readOn(Predicate<ByteBuffer> reader, CompletableFuture<Void> done) {
        for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
            if (Content.Chunk.isFailure(chunk)) {
                done.completeExceptionally(Refusal.invalid("body", "was cut short"));
                return;
            }
            boolean more = reader.test(chunk.getByteBuffer()) && !chunk.isLast();
            chunk.release();
            if (!more) {
                done.complete(null);
                return;
            }
        }
        request.demand(() -> readOn(reader, done));
    }
}
