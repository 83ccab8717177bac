package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.LogEntry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The last of what a pod wrote. It is kept in memory alone, because a pod may print its secrets. */
final class LogBuffer {
    static final int MAX_BYTES = 1024 * 1024;
    static final int MAX_LINE_BYTES = 16 * 1024;

    /** What an entry takes besides its text, so that empty lines count too. */
    private static final int ENTRY_OVERHEAD = 100;

    private final Deque<LogEntry> entries = new ArrayDeque<>();
    private long bytes;

    /** Reads until the stream ends. A longer line than the limit is cut into several, between characters. */
    void fillFrom(InputStream stream, String level) {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        byte[] chunk = new byte[8192];
        try (stream) {
            for (int length = stream.read(chunk); length >= 0; length = stream.read(chunk)) {
                for (int i = 0; i < length; i++) {
                    boolean midCharacter = (chunk[i] & 0xC0) == 0x80 && line.size() < MAX_LINE_BYTES + 3;
                    if (chunk[i] == '\n' || (line.size() >= MAX_LINE_BYTES && !midCharacter)) {
                        add(line, level);
                    }
                    if (chunk[i] != '\n') {
                        line.write(chunk[i]);
                    }
                }
            }
        } catch (IOException e) {
            // The pipe was closed under the reader because the process ended. What was read is kept below.
        }
        if (line.size() > 0) {
            add(line, level);
        }
    }

    synchronized List<LogEntry> tail(int count) {
        return entries.stream().skip(Math.max(0, entries.size() - count)).toList();
    }

    private synchronized void add(ByteArrayOutputStream line, String level) {
        String text = line.toString(UTF_8);
        line.reset();
        LogEntry entry =
                new LogEntry(Instant.now(), level, text.endsWith("\r") ? text.substring(0, text.length() - 1) : text);
        entries.add(entry);
        bytes += cost(entry);
        while (bytes > MAX_BYTES) {
            bytes -= cost(entries.remove());
        }
    }

    private static int cost(LogEntry entry) {
        return entry.message().length() + ENTRY_OVERHEAD;
    }
}
