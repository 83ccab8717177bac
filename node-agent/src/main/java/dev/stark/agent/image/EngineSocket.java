package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.TerminalSize;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Map;

/**
 * Podman's REST API, on its Unix socket. Values and passwords go through here, and so appear on no command line. Java's HTTP client
 * cannot use such a socket. Each request has a connection of its own and speaks HTTP/1.0, so a body ends with the connection.
 */
final class EngineSocket {
    private static final String PREFIX = "/v4.0.0/libpod/";
    private static final int MAX_BODY_BYTES = 16 * 1024 * 1024;

    /** The engine answered, and said no. */
    static final class Refused extends IOException {
        private static final long serialVersionUID = 1L;

        final int status;

        Refused(int status, String message) {
            super(message);
            this.status = status;
        }
    }

    /** An answer that is still arriving. After an attach, it carries the input too. */
    static final class Connection implements Closeable {
        private final SocketChannel channel;
        private final InputStream in;

        /** Not {@code Channels.newInputStream}, which would hold writes up while a read waits. */
        private Connection(SocketChannel channel) {
            this.channel = channel;
            this.in = new BufferedInputStream(new InputStream() {
                @Override
                public int read() throws IOException {
                    byte[] one = new byte[1];
                    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
                }

                @Override
                public int read(byte[] into, int offset, int length) throws IOException {
                    return channel.read(ByteBuffer.wrap(into, offset, length));
                }
            });
        }

        InputStream in() {
            return in;
        }

        void write(ByteBuffer bytes) throws IOException {
            while (bytes.hasRemaining()) {
                channel.write(bytes);
            }
        }

        /** Ends the input of the process that it is attached to. */
        void endOutput() {
            try {
                channel.shutdownOutput();
            } catch (IOException e) {
                // The whole connection has ended.
            }
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }

    private final Path path;

    EngineSocket(Path path) {
        this.path = path;
    }

    JsonNode get(String target) throws IOException {
        return call("GET", target, new byte[0]);
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    JsonNode call(String method, String target, byte[] body) throws IOException {
        try (Connection answer = open(method, target, Map.of(), body)) {
            return jsonOf(answer);
        }
    }

    /** @param owner the path of a container or of an exec session */
    void resize(String owner, TerminalSize size) throws IOException {
        call("POST", owner + "/resize?h=" + size.rows() + "&w=" + size.columns(), new byte[0]);
    }

    /** @throws Refused for a status of 400 or more */
    Connection open(String method, String target, Map<String, String> headers, byte[] body) throws IOException {
        Connection connection = new Connection(SocketChannel.open(UnixDomainSocketAddress.of(path)));
        try {
            StringBuilder head = new StringBuilder(method + " " + PREFIX + target + " HTTP/1.0\r\nHost: podman\r\n");
            headers.forEach((name, value) -> head.append(name + ": " + value + "\r\n"));
            head.append("Content-Type: application/json\r\nContent-Length: " + body.length + "\r\n\r\n");
            connection.write(UTF_8.encode(head.toString()));
            connection.write(ByteBuffer.wrap(body));
            int status = Integer.parseInt(line(connection.in()).split(" ", -1)[1]);
            while (!line(connection.in()).isEmpty()) {
                // No header matters.
            }
            if (status >= 400) {
                throw new Refused(status, jsonOf(connection).path("message").asText("status " + status));
            }
            return connection;
        } catch (IOException e) {
            connection.close();
            throw e;
        }
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    private static JsonNode jsonOf(Connection answer) throws IOException {
        return Json.parse(answer.in().readNBytes(MAX_BODY_BYTES), JsonNode.class)
                .orElse(Json.object());
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new IOException("Podman closed the connection");
            }
            line.append((char) next);
        }
        return line.toString().strip();
    }
}
