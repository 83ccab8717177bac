package dev.stark.api.route;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Executor;

/** Gives a pool's threads to the callers in turn, so that one caller's backlog delays another by one task at most. */
public final class FairQueue {
    private final Executor pool;
    /** Whoever is next comes first. */
    private final Map<String, Queue<Runnable>> waiting = new LinkedHashMap<>();

    public FairQueue(Executor pool) {
        this.pool = pool;
    }

    Executor of(String caller) {
        return task -> {
            synchronized (this) {
                waiting.computeIfAbsent(caller, any -> new ArrayDeque<>()).add(task);
            }
            pool.execute(() -> next().run());
        };
    }

    private synchronized Runnable next() {
        String caller = waiting.keySet().iterator().next();
        Queue<Runnable> tasks = requireNonNull(waiting.remove(caller));
        if (tasks.size() > 1) {
            waiting.put(caller, tasks);
        }
        return tasks.remove();
    }
}
