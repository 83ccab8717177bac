package dev.stark.agent.linux;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** Does a piece of work inside the namespaces of another process. */
public final class LinuxNamespaces {
    private static final int CLONE_FS = 0x200;

    /** The namespaces that a single thread can enter. */
    public enum Kind {
        NET,

        MNT
    }

    /** One namespace, by a process that is in it. */
    public record Of(long pid, Kind kind) {
        public String path() {
            return "/proc/" + pid + "/ns/" + kind.name().toLowerCase(Locale.ROOT);
        }
    }

    /** What is done there. A socket that it makes stays in that network. */
    public interface Work<T> {
        T run() throws IOException;
    }

    private LinuxNamespaces() {}

    /** The work runs on a thread of its own, which ends with it, so no other work can find itself in those namespaces. */
    public static <T> T inside(List<Of> namespaces, Work<T> work) throws IOException {
        FutureTask<T> task = new FutureTask<>(() -> {
            Libc.call("enter a namespace", () -> Libc.unshare(CLONE_FS));
            for (Of namespace : namespaces) {
                int file = Libc.call("open " + namespace.path(), () -> Libc.open(namespace.path(), 0));
                try {
                    Libc.call("enter " + namespace.path(), () -> Libc.setns(file, 0));
                } finally {
                    Libc.close(file);
                }
            }
            return work.run();
        });
        Thread thread = new Thread(task, "stark-namespace");
        thread.setDaemon(true);
        thread.start();
        try {
            return task.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException failure) {
                throw failure;
            }
            throw new IllegalStateException(e);
        }
    }
}
