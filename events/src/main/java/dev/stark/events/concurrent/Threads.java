package dev.stark.events.concurrent;

/** Waiting for a thread from a {@code close()}, which cannot throw. */
public final class Threads {
    private Threads() {}

    /** An interrupt ends the wait and stays set. */
    public static void join(Thread thread) {
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
