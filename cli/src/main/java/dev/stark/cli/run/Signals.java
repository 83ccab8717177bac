package dev.stark.cli.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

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

    /** By reflection, because the compiler warns of {@code sun.misc.Signal} in a way that cannot be turned off. */
    static void passOn(Listener listener) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            for (String name : List.of("HUP", "INT", "TERM", "USR1")) {
                signal.getMethod("handle", signal, handler)
                        .invoke(
                                null,
                                signal.getConstructor(String.class).newInstance(name),
                                java.lang.reflect.Proxy.newProxyInstance(
                                        Signals.class.getClassLoader(),
                                        new Class<?>[] {handler},
                                        (self, method, arguments) -> {
                                            listener.on(name, name.equals("INT") && isInTheForeground());
                                            return null;
                                        }));
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this Java cannot catch signals", e);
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
