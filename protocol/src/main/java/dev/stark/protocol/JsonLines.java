package dev.stark.protocol;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.Consumer;

/** A stream of JSON values, one a line. An empty line only shows that the writer is alive. */
public final class JsonLines {
    public static final String MEDIA_TYPE = "application/x-ndjson";

    /** The only field of a last line that says why the stream ends early. */
    public static final String ERROR = "error";

    private static final int MAX_LINE_BYTES = 8 * 1024 * 1024;

    private JsonLines() {}

    public static void write(Object value, OutputStream out) throws IOException {
        out.write(Json.bytes(value));
        out.write('\n');
    }

    public static <T> void read(InputStream in, Class<T> type, Consumer<T> each) throws IOException {
        InputStream bytes = new BufferedInputStream(in);
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int next = bytes.read(); next >= 0; next = bytes.read()) {
            if (line.size() > MAX_LINE_BYTES) {
                throw new IOException("a line is too long");
            } else if (next != '\n') {
                line.write(next);
            } else if (line.size() > 0) {
                each.accept(
                        Json.parse(line.toByteArray(), type).orElseThrow(() -> new IOException("a line is malformed")));
                line.reset();
            }
        }
    }
}
