package dev.stark.cli.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stark.cli.shell.SignalHandlers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Catches the signals that are meant for the command. The JVM keeps SIGQUIT and SIGUSR2 for itself. */
final class Signals {
    /** Told of each signal. */
    interface Listener {
        /** @param hasItAlready it came from the terminal, which sends it to the command as well */
        void on(String name, boolean hasItAlready);
    }

    private Signals() {}

    static void passOn(Listener listener) {
        for (String name : List.of("HUP", "INT", "TERM", "USR1")) {
            SignalHandlers.set(name, () -> listener.on(name, name.equals("INT") && isInTheForeground()));
        }
    }

    /** Whether our process group is the one that the terminal sends Ctrl-C to. */
    private static boolean isInTheForeground() throws IOException {
        Path stat = Path.of("/proc/self/stat");
        if (!Files.isReadable(stat)) {
            return !System.getProperty("stark.screens", "").isEmpty();
        }
        String[] fields = Files.readString(stat, ISO_8859_1)
                .replaceFirst("(?s).*\\) ", "")
                .split(" ", -1);
        return fields[2].equals(fields[5]);
    }
}
