package dev.stark.client;

import dev.stark.protocol.JsonLines;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;

/** The body of a streamed reply. A break in it is a {@link StarkException}, which tells it from a local failure. */
final class Download extends InputStream {
    private final HttpResponse<InputStream> response;

    Download(HttpResponse<InputStream> response) {
        this.response = response;
    }

    long expectedSize() {
        return response.headers().firstValueAsLong("X-Stark-Expected-Size").orElse(0);
    }

    /** Reads it to its end as JSON lines. */
    <T> void forEachLine(Class<T> type, java.util.function.Consumer<T> each) {
        try (this) {
            JsonLines.read(this, type, each);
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
                    0, "UNREACHABLE", "the stream broke off before its end; the node or the server may have stopped");
        }
    }

    @Override
    public void close() throws IOException {
        response.body().close();
    }
}
