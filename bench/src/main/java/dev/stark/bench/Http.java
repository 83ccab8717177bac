package dev.stark.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;

/** One kept-alive connection, with as little work as HTTP allows, since the load shares the cores with what it measures. */
final class Http implements AutoCloseable {
    private final Socket socket;
    private final InputStream in;
    private final String headers;

    Http(int port, String token) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream());
        headers = " HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
                + (token.isEmpty() ? "" : "Authorization: Bearer " + token + "\r\n");
    }

    /** @throws IOException unless the status is 2xx */
    String send(String request, String body) throws IOException {
        Answer answer = exchange(request, body);
        if (answer.status() / 100 != 2) {
            throw new IOException(request + " got " + answer.status() + ": " + answer.body());
        }
        return answer.body();
    }

    Answer exchange(String request, String body) throws IOException {
        socket.getOutputStream()
                .write((request + headers + "Content-Length: " + body.length() + "\r\n\r\n" + body)
                        .getBytes(ISO_8859_1));
        String status = line();
        int length = -1;
        for (String header = line(); !header.isEmpty(); header = line()) {
            if (header.regionMatches(true, 0, "Content-Length:", 0, 15)) {
                length = Integer.parseInt(header.substring(15).strip());
            }
        }
        return new Answer(
                Integer.parseInt(status, 9, 12, 10),
                length >= 0 ? new String(in.readNBytes(length), ISO_8859_1) : chunks());
    }

    JsonNode json(String request, String body) throws IOException {
        return Json.parse(send(request, body).getBytes(ISO_8859_1), JsonNode.class)
                .orElseThrow();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private String chunks() throws IOException {
        StringBuilder all = new StringBuilder();
        for (int size = -1; size != 0; line()) {
            size = Integer.parseInt(line(), 16);
            all.append(new String(in.readNBytes(size), ISO_8859_1));
        }
        return all.toString();
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int c = in.read(); c != '\n'; c = in.read()) {
            if (c < 0) {
                throw new EOFException();
            }
            line.append((char) c);
        }
        return line.toString().strip();
    }

    record Answer(int status, String body) {}
}
