package dev.stark.api.http;

import dev.stark.api.access.Caller;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Threads for work that lasts as long as a caller likes. There is no queue: past a limit, work is refused at once. */
public final class Slots implements Executor, AutoCloseable {
    private final ExecutorService threads;
    private final int mostForOne;
    private final Map<String, Integer> held = new ConcurrentHashMap<>();

    public Slots(String name, int most) {
        this.threads = new ThreadPoolExecutor(
                0, most, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), task -> new Thread(task, name));
        this.mostForOne = most / 2;
    }

    @Override
    public void execute(Runnable task) {
        threads.execute(task);
    }

    /** The half of the slots that one caller may take. */
    public Executor shareOf(Caller caller) {
        String id = caller.actor().getId();
        Runnable release = () -> held.computeIfPresent(id, (key, count) -> count == 1 ? null : count - 1);
        return task -> {
            try {
                if (held.merge(id, 1, Integer::sum) > mostForOne) {
                    throw new RejectedExecutionException();
                }
                threads.execute(() -> {
                    try {
                        task.run();
                    } finally {
                        release.run();
                    }
                });
            } catch (RejectedExecutionException e) {
                release.run();
                throw e;
            }
        };
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
