package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.TerminalSize;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The user's terminal while every key, Ctrl-C included, goes to a pod. A child shell sets the mode, and restores it when its
 * input ends. So the terminal is restored even if this process is killed.
 */
public final class RawTerminal implements AutoCloseable {
    private static final String GUARD = """
        trap '' HUP INT QUIT TERM PIPE
        saved=$(stty -g </dev/tty) && stty raw -echo -iexten </dev/tty || exit
        trap '' TTOU
        echo
        read -r end
        stty "$saved" </dev/tty
        """;
    private static final Pattern SIZE = Pattern.compile("(\\d{1,5}) (\\d{1,5})\\s*");

    private final Process guard;

    private RawTerminal(Process guard) {
        this.guard = guard;
    }

    /** Empty if the standard input is no terminal. One that does not know its size counts as 80 by 24. */
    @SuppressWarnings("ReferenceEquality") // Only the process's own input can be a terminal.
    public static Optional<TerminalSize> sizeOf(Terminal terminal) throws IOException {
        if (terminal.in() != System.in) {
            return Optional.empty();
        }
        Process stty = new ProcessBuilder("stty", "size")
                .redirectInput(Redirect.INHERIT)
                .redirectError(Redirect.DISCARD)
                .start();
        Matcher size = SIZE.matcher(new String(stty.getInputStream().readAllBytes(), UTF_8));
        if (!size.matches()) {
            return Optional.empty();
        }
        int rows = Integer.parseInt(size.group(1));
        int columns = Integer.parseInt(size.group(2));
        return Optional.of(new TerminalSize(columns == 0 ? 80 : columns, rows == 0 ? 24 : rows));
    }

    public static RawTerminal enter() throws IOException {
        RawTerminal raw = new RawTerminal(new ProcessBuilder("/bin/sh", "-c", GUARD)
                .redirectError(Redirect.DISCARD)
                .start());
        // After a signal, the user's shell must not get its prompt back before the mode is restored.
        Runtime.getRuntime().addShutdownHook(new Thread(raw::close));
        if (raw.guard.getInputStream().read() < 0) {
            throw new CliFailure(ExitCode.FAILED, "stty cannot set the mode of /dev/tty; leave out -t");
        }
        return raw;
    }

    @Override
    public void close() {
        try {
            guard.getOutputStream().close();
        } catch (IOException e) {
            // The guard has ended already.
        }
        guard.onExit().join();
    }
}
