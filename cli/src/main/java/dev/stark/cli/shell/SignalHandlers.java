package dev.stark.cli.shell;

import java.io.IOException;
import java.lang.reflect.Proxy;

/** Catches signals that are sent to this process. */
public final class SignalHandlers {
    /** Runs on a thread of its own, each time the signal comes. */
    public interface Handler {
        void run() throws IOException;
    }

    private SignalHandlers() {}

    /** By reflection, because the compiler warns of {@code sun.misc.Signal} in a way that cannot be turned off. */
    public static void set(String name, Handler action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            signal.getMethod("handle", signal, handler)
                    .invoke(
                            null,
                            signal.getConstructor(String.class).newInstance(name),
                            Proxy.newProxyInstance(
                                    SignalHandlers.class.getClassLoader(),
                                    new Class<?>[] {handler},
                                    (self, method, arguments) -> {
                                        action.run();
                                        return null;
                                    }));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this Java cannot catch signals", e);
        }
    }
}
