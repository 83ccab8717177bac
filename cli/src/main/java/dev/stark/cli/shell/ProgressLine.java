package dev.stark.cli.shell;

import java.time.Duration;
import java.time.Instant;
import java.util.Locale;

/** Says on standard error how far a transfer is: on one line in a terminal, otherwise a line every few seconds. */
public final class ProgressLine implements AutoCloseable {
    private final Terminal terminal;
    private final Duration interval;
    private Instant due;
    private boolean drawn;

    public ProgressLine(Terminal terminal) {
        this.terminal = terminal;
        this.interval = terminal.errIsScreen() ? Duration.ofMillis(200) : Duration.ofSeconds(5);
        this.due = Instant.now().plus(interval);
    }

    public static String size(long bytes) {
        int unit = Math.min(4, (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
        return unit == 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %siB", bytes / Math.pow(1024, unit), " KMGT".charAt(unit));
    }

    /** @param expected 0 if it is not known */
    public synchronized void update(long bytes, long expected) {
        if (Instant.now().isBefore(due)) {
            return;
        }
        due = Instant.now().plus(interval);
        say(size(bytes)
                + (expected > 0 ? " of " + size(expected) + " (" + Math.min(99, bytes * 100 / expected) + "%)" : ""));
    }

    /** Whether or not it is due. */
    public synchronized void say(String text) {
        drawn = terminal.errIsScreen();
        terminal.err().print(drawn ? "\r\033[K" + text : text + "\n");
        terminal.err().flush();
    }

    @Override
    public synchronized void close() {
        if (drawn) {
            terminal.err().print("\r\033[K");
            terminal.err().flush();
        }
    }
}
