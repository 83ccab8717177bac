package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.events.concurrent.Monitors;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.link.Link;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The last of what one process of a pod wrote. It is kept in memory alone, because a pod may print its secrets. */
public final class LogBuffer {
    static final int MAX_BYTES = 1024 * 1024;
    static final int MAX_LINE_BYTES = 16 * 1024;

    /** What an entry takes besides its text, so that empty lines count too. */
    private static final int ENTRY_OVERHEAD = 100;

    private final Deque<LogEntry> entries = new ArrayDeque<>();
    private long bytes;
    private long added;
    private int openStreams;
    private boolean sealed;
    private @Nullable LogBuffer next;
    private @Nullable OutputStream spill;

    /**
     * Writes the last lines as JSON. To follow is to go on, through the pod's later processes, until the pod is finished.
     * A follower that falls a whole buffer behind skips ahead.
     */
    public void writeTo(OutputStream out, int tail, boolean follow) throws IOException, InterruptedException {
        Batch batch = since(0, tail, Duration.ZERO);
        while (true) {
            for (LogEntry entry : batch.entries()) {
                JsonLines.write(entry, out);
            }
            LogBuffer source = batch.source();
            if (!follow || source == null) {
                return;
            }
            out.write('\n');
            out.flush();
            batch = source.since(batch.position(), Integer.MAX_VALUE, Link.STREAM_BEAT);
        }
    }

    synchronized void capture(InputStream stream, String level) {
        openStreams++;
        Thread reader = new Thread(null, () -> fillFrom(stream, level), "stark-pod-output", 128 * 1024);
        reader.setDaemon(true);
        reader.start();
    }

    /** No further stream is captured here. Followers go on to {@code successor}, if there is one. */
    synchronized void seal(@Nullable LogBuffer successor) {
        sealed = true;
        next = successor;
        notifyAll();
    }

    /** Writes its lines to the file for the next agent, and from now on each new line too. */
    synchronized void spillTo(Path file) throws IOException {
        OutputStream out = Files.newOutputStream(file);
        for (LogEntry entry : entries) {
            JsonLines.write(entry, out);
        }
        spill = out;
    }

    /** Takes the lines that {@link #spillTo} wrote, and removes the file. */
    synchronized void restoreFrom(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            JsonLines.read(in, LogEntry.class, this::add);
        } finally {
            Files.deleteIfExists(file);
        }
    }

    private synchronized Batch since(long position, int most, Duration patience) throws InterruptedException {
        Monitors.await(this, () -> added > position || isOver(), patience);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        List<LogEntry> fresh = entries.stream()
                .skip(Math.max(0, entries.size() - Math.min(most, added - position)))
                .toList();
        return isOver() ? new Batch(fresh, next, 0) : new Batch(fresh, this, added);
    }

    private boolean isOver() {
        return sealed && openStreams == 0;
    }

    /** A longer line than the limit is cut into several, between characters. */
    private void fillFrom(InputStream stream, String level) {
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
        streamEnded(line, level);
    }

    private synchronized void streamEnded(ByteArrayOutputStream rest, String level) {
        if (rest.size() > 0) {
            add(rest, level);
        }
        openStreams--;
        notifyAll();
    }

    private synchronized void add(ByteArrayOutputStream line, String level) {
        String text = line.toString(UTF_8);
        line.reset();
        add(new LogEntry(Instant.now(), level, text.endsWith("\r") ? text.substring(0, text.length() - 1) : text));
    }

    private synchronized void add(LogEntry entry) {
        try {
            if (spill != null) {
                JsonLines.write(entry, spill);
            }
        } catch (IOException e) {
            spill = null;
        }
        entries.add(entry);
        added++;
        bytes += cost(entry);
        while (bytes > MAX_BYTES) {
            bytes -= cost(entries.remove());
        }
        notifyAll();
    }

    private static int cost(LogEntry entry) {
        return entry.message().length() + ENTRY_OVERHEAD;
    }

    /** Some lines, and where to go on reading: nowhere once the pod is finished. */
    private record Batch(List<LogEntry> entries, @Nullable LogBuffer source, long position) {}
}
