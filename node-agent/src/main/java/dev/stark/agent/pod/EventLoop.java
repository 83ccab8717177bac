package dev.stark.agent.pod;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one thread on which all pods change state, so that none of them needs a lock. */
final class EventLoop {
    private static final Logger LOG = LoggerFactory.getLogger(EventLoop.class);

    private final ScheduledThreadPoolExecutor thread = new ScheduledThreadPoolExecutor(
            1, task -> new Thread(task, "stark-pods"), new ThreadPoolExecutor.DiscardPolicy());
    private final ExecutorService helpers = Executors.newCachedThreadPool(task -> {
        Thread helper = new Thread(task, "stark-pods-helper");
        helper.setDaemon(true);
        return helper;
    });

    /** Runs the step on the loop and returns its result. */
    <T> T call(Pods.Step<T> step) throws IOException, InterruptedException {
        try {
            return thread.submit(step::run).get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException failure) {
                throw failure;
            }
            throw new IllegalStateException(e);
        }
    }

    /** Returns when the task has run. */
    void await(Runnable task) throws InterruptedException {
        try {
            after(Duration.ZERO, task).get();
        } catch (ExecutionException e) {
            throw new IllegalStateException(e);
        }
    }

    void soon(Runnable task) {
        after(Duration.ZERO, task);
    }

    /** A failure is logged. */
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

    /** For what may block. */
    Executor helpers() {
        return helpers;
    }

    void close() {
        thread.shutdownNow();
    }
}
