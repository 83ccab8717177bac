package dev.stark.api.http;

import jakarta.ws.rs.container.ContainerRequestContext;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A request that came over HTTP. */
record HttpIncoming(ContainerRequestContext request, Executor threads, Runnable onAuthenticated) implements Incoming {
    @Override
    public String door() {
        return "rest";
    }

    @Override
    public String target() {
        URI uri = request.getUriInfo().getRequestUri();
        return uri.getRawPath() + "?" + uri.getRawQuery();
    }

    @Override
    public @Nullable String header(String name) {
        return request.getHeaderString(name);
    }

    @Override
    public @Nullable String pathParameter(String name) {
        return request.getUriInfo().getPathParameters().getFirst(name);
    }

    @Override
    public Map<String, List<String>> query() {
        return request.getUriInfo().getQueryParameters();
    }

    @Override
    public InputStream body() {
        return request.getEntityStream();
    }

    @Override
    public void authenticated() {
        onAuthenticated.run();
    }
}
