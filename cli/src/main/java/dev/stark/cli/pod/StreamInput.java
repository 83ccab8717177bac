package dev.stark.cli.pod;

import dev.stark.client.PodStream;
import dev.stark.client.StarkException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.io.output.ProxyOutputStream;

/** Writes the input of a {@link PodStream} on a thread of its own, while the caller reads its output. */
final class StreamInput {
    interface Source {
        void writeTo(OutputStream input) throws IOException;
    }

    interface Reader {
        int readToExit() throws IOException;
    }

    private StreamInput() {}

    /**
     * Returns what the reader does, without waiting for input that the other end no longer wants. A source that fails breaks the
     * stream off, so that a part of the input never looks like all of it.
     */
    static int feed(PodStream stream, Source source, Reader reader) throws IOException {
        AtomicReference<IOException> failure = new AtomicReference<>();
        Thread writer = new Thread(
                () -> {
                    try {
                        OutputStream input = new ProxyOutputStream(stream.input()) {
                            @Override
                            protected void handleIOException(IOException e) {
                                throw new Ended();
                            }
                        };
                        source.writeTo(input);
                        input.close();
                    } catch (Ended e) {
                        // The reader learns how it ended.
                    } catch (IOException | RuntimeException e) {
                        failure.set(e instanceof IOException io ? io : new IOException(e.getMessage(), e));
                        stream.close();
                    }
                },
                "stark-input");
        writer.setDaemon(true);
        writer.start();
        try {
            return reader.readToExit();
        } catch (StarkException e) {
            IOException cause = failure.get();
            if (cause != null) {
                throw cause;
            }
            throw e;
        }
    }

    private static final class Ended extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }
}
