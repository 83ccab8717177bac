package dev.stark.agent.pod;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one thread on which all pods change state, so that none of them needs a lock. */
final class Loop {
    private static final Logger LOG = LoggerFactory.getLogger(Loop.class);

    private final ScheduledThreadPoolExecutor thread = new ScheduledThreadPoolExecutor(
            1, task -> new Thread(task, "stark-pods"), new ThreadPoolExecutor.DiscardPolicy());

    /** Returns when the task has run. */
    void await(Runnable task) throws InterruptedException {
        try {
            after(Duration.ZERO, task).get();
        } catch (ExecutionException e) {
            throw new IllegalStateException(e);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure is logged.
    void soon(Runnable task) {
        after(Duration.ZERO, task);
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    Future<?> after(Duration delay, Runnable task) {
        Runnable logged = () -> {
            try {
                task.run();
            } catch (RuntimeException e) {
                LOG.error("A step of a pod failed", e);
            }
        };
        return thread.schedule(logged, delay.toMillis(), TimeUnit.MILLISECONDS);
    }

    void close() {
        thread.shutdownNow();
    }
}
