package dev.stark.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.Json;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One call of the API, before it is sent. */
final class Request {
    private final String method;
    private final StringBuilder target;
    private @Nullable Integer ifVersion;
    private byte[] body = new byte[0];

    /** Each {@code %s} in the path takes one name, which is escaped. */
    Request(String method, String path, Object... names) {
        this.method = method;
        this.target = new StringBuilder(
                path.formatted(Arrays.stream(names).map(Request::escape).toArray()));
    }

    /** A null value is left out. */
    Request with(String parameter, @Nullable Object value) {
        if (value != null) {
            target.append(target.indexOf("?") < 0 ? '?' : '&')
                    .append(parameter)
                    .append('=')
                    .append(escape(value));
        }
        return this;
    }

    /** @param namespace null for all */
    Request in(@Nullable String namespace) {
        return with("namespace", namespace);
    }

    Request sending(Object json) {
        body = Json.bytes(json);
        return this;
    }

    /** Makes it depend on the resource's version, unless that is null. */
    Request ifVersion(@Nullable Integer version) {
        ifVersion = version;
        return this;
    }

    Optional<Integer> ifVersion() {
        return Optional.ofNullable(ifVersion);
    }

    String method() {
        return method;
    }

    String target() {
        return target.toString();
    }

    byte[] body() {
        return body;
    }

    private static String escape(Object value) {
        return URLEncoder.encode(value.toString(), UTF_8).replace("+", "%20");
    }
}
