package dev.stark.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.JsonLines;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.http.HttpResponse;
import java.util.function.Consumer;

/** The body of a streamed reply. A break in it is a {@link StarkException}, which tells it from a local failure. */
final class Download extends InputStream {
    private final HttpResponse<InputStream> response;

    Download(HttpResponse<InputStream> response) {
        this.response = response;
    }

    /** Reads it to its end, and returns its length. */
    long copyTo(OutputStream out, VolumesClient.Progress progress) throws IOException {
        long expected =
                response.headers().firstValueAsLong("X-Stark-Expected-Size").orElse(0);
        byte[] buffer = new byte[64 * 1024];
        long bytes = 0;
        try (this) {
            for (int length = read(buffer); length >= 0; length = read(buffer)) {
                out.write(buffer, 0, length);
                bytes += length;
                progress.update(bytes, expected);
            }
        }
        return bytes;
    }

    /** Reads it to its end as JSON lines. */
    <T> void forEachLine(Class<T> type, Consumer<T> each) {
        try (this) {
            JsonLines.read(this, JsonNode.class, line -> {
                if (line.has(JsonLines.ERROR)) {
                    throw new StarkException(
                            503,
                            "SERVICE_UNAVAILABLE",
                            line.path(JsonLines.ERROR).asText());
                }
                each.accept(Json.convert(line, type));
            });
        } catch (IOException e) {
            throw new StarkException(200, "BAD_REPLY", "the server's stream is malformed");
        }
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] into, int offset, int length) {
        try {
            return response.body().read(into, offset, length);
        } catch (IOException e) {
            throw new StarkException(
                    0,
                    "UNREACHABLE",
                    "the stream broke off before its end; the node or the server may have stopped, or the token lapsed");
        }
    }

    @Override
    public void close() throws IOException {
        response.body().close();
    }
}
