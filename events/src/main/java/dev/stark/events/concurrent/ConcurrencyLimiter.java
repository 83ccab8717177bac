package dev.stark.events.concurrent;

import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** Threads for work that lasts as long as a caller likes. There is no queue: past its share, work is refused at once. */
public final class ConcurrencyLimiter implements AutoCloseable {
    private final ExecutorService threads;
    private final FairShareLimit budget;

    public ConcurrencyLimiter(String name, int most) {
        this.threads = Executors.newCachedThreadPool(task -> new Thread(task, name));
        this.budget = new FairShareLimit(most);
    }

    public Executor shareOf(String caller) {
        return task -> {
            if (!budget.tryTake(caller, 1)) {
                throw new RejectedExecutionException();
            }
            try {
                threads.execute(() -> {
                    try {
                        task.run();
                    } finally {
                        budget.giveBack(caller, 1);
                    }
                });
            } catch (RejectedExecutionException e) {
                budget.giveBack(caller, 1);
                throw e;
            }
        };
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
