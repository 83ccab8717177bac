package dev.stark.events.concurrent;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * An amount that all callers share, such as bytes or threads. A caller may hold two thirds of what the others leave, and one
 * that holds nothing may take whatever is free. So a lone caller gets most of it, and even several greedy ones leave room.
 */
public final class FairShareLimit {
    private final long total;
    private final Map<String, Long> held = new HashMap<>();
    private long free;

    public FairShareLimit(long total) {
        this.total = total;
        this.free = total;
    }

    /** All or nothing. */
    public synchronized boolean tryTake(String caller, long amount) {
        long own = held.getOrDefault(caller, 0L);
        if (amount > 0 && (own == 0 ? amount > free : 3 * (own + amount) > 2 * (own + free))) {
            return false;
        }
        add(caller, amount);
        return true;
    }

    public synchronized void giveBack(String caller, long amount) {
        add(caller, -amount);
        if (free == total) {
            notifyAll();
        }
    }

    public synchronized void awaitUnused(Duration patience) throws InterruptedException {
        long end = System.nanoTime() + patience.toNanos();
        while (free != total && end - System.nanoTime() > 0) {
            TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
        }
    }

    private void add(String caller, long amount) {
        long own = held.getOrDefault(caller, 0L) + amount;
        free -= amount;
        if (own == 0) {
            held.remove(caller);
        } else {
            held.put(caller, own);
        }
    }
}
