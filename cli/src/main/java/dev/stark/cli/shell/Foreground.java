package dev.stark.cli.shell;

import dev.stark.domain.pod.PodLifecycle;
import dev.stark.events.lifecycle.Lifetime;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Runs a server or an agent until Ctrl-C or SIGTERM, and holds the JVM until all that it opened is closed. */
public final class Foreground {
    private static final Duration CLOSING_PATIENCE = Duration.ofSeconds(60);

    /** Runs until it fails or is interrupted. */
    public interface Work {
        void run(Lifetime lifetime) throws IOException, InterruptedException;
    }

    private Foreground() {}

    public static void run(Work work) throws IOException {
        run(CLOSING_PATIENCE, work);
    }

    /** For work that has pods, whose grace periods must not be cut short. */
    public static void runWithPods(Work work) throws IOException {
        run(CLOSING_PATIENCE.plusSeconds(PodLifecycle.MAX_GRACE_SECONDS), work);
    }

    private static void run(Duration patience, Work work) throws IOException {
        Thread worker = Thread.currentThread();
        AtomicBoolean working = new AtomicBoolean(true);
        CompletableFuture<Void> closed = new CompletableFuture<>();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (working.getAndSet(false)) {
                worker.interrupt();
            }
            closed.completeOnTimeout(null, patience.toSeconds(), TimeUnit.SECONDS)
                    .join();
        }));
        Lifetime lifetime = new Lifetime();
        try {
            work.run(lifetime);
        } catch (InterruptedException e) {
            // The signal: closing is all that is left.
        } catch (IOException | RuntimeException e) {
            // A signal can surface as any failure of the step that it cut short.
            if (working.get()) {
                throw e;
            }
        } finally {
            working.set(false);
            Thread.interrupted();
            lifetime.close();
            closed.complete(null);
        }
    }
}
