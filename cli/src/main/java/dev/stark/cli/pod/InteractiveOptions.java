package dev.stark.cli.pod;

import dev.stark.cli.shell.RawTerminal;
import dev.stark.cli.shell.SignalHandlers;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.PodStream;
import dev.stark.protocol.TerminalSize;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** -i and -t, which join the user's input and terminal to a process in a pod. */
final class InteractiveOptions {
    @Option(
            names = {"-i", "--stdin"},
            order = 55,
            description = "Pass standard input to the process.")
    private boolean stdin;

    @Option(
            names = {"-t", "--tty"},
            order = 56,
            description = "Give the process a terminal. It implies -i.")
    private boolean tty;

    private @Nullable TerminalSize size;

    boolean isWanted() {
        return stdin || tty;
    }

    /** The size of the terminal to ask for, or null for pipes. Call it before {@link #converse}. */
    @Nullable
    TerminalSize chooseTerminal(Terminal terminal) throws IOException {
        size = tty ? RawTerminal.sizeOf(terminal).orElse(null) : null;
        if (tty && size == null) {
            terminal.warn("the input is not a terminal, so the process gets none");
        }
        return size;
    }

    /** Returns the process's exit code, and closes the stream. */
    @SuppressWarnings("try") // The terminal is raw for as long as the block lasts.
    int converse(PodStream stream, Terminal terminal) throws IOException {
        try (stream) {
            if (size == null) {
                return pass(stream, terminal, terminal.passOut());
            }
            try (RawTerminal raw = RawTerminal.enter()) {
                SignalHandlers.set("WINCH", () -> sendSize(stream, terminal));
                // It may have changed while the pod started.
                sendSize(stream, terminal);
                return pass(stream, terminal, terminal.stdout());
            }
        }
    }

    private static int pass(PodStream stream, Terminal terminal, OutputStream out) throws IOException {
        return StreamInput.feed(stream, terminal.in()::transferTo, () -> {
            stream.output().transferTo(out);
            return stream.awaitExit();
        });
    }

    private static synchronized void sendSize(PodStream stream, Terminal terminal) {
        try {
            Optional<TerminalSize> now = RawTerminal.sizeOf(terminal);
            if (now.isPresent()) {
                stream.resize(now.get());
            }
        } catch (IOException e) {
            // The stream has ended, which its reader reports.
        }
    }
}
