package dev.stark.api.http;

import dev.stark.events.command.Refusal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.thread.Invocable;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * A request whose body must keep coming. An idle time-out would let one byte now and then hold its permits for ever.
 *
 * <p>The sender has an allowance of time. Waiting for it uses that up, and each byte earns some back, but never more than
 * it began with. The time in which the server is not ready to read does not count.
 */
final class PacedRequest extends Request.Wrapper {
    private static final int LEAST_BYTES_A_SECOND = 4096;

    private final Duration patience;
    private long allowanceNanos;
    private boolean waiting;

    PacedRequest(Request request, Duration patience) {
        super(request);
        this.patience = patience;
        this.allowanceNanos = patience.toNanos();
    }

    @Override
    public Content.Chunk read() {
        Content.Chunk chunk = super.read();
        if (chunk != null) {
            earn(TimeUnit.SECONDS.toNanos(chunk.remaining()) / LEAST_BYTES_A_SECOND);
        }
        return chunk;
    }

    @Override
    public void demand(Runnable onContent) {
        long start = System.nanoTime();
        Scheduler.Task timer =
                getComponents().getScheduler().schedule(this::timeOut, startWaiting(), TimeUnit.NANOSECONDS);
        super.demand(Invocable.from(Invocable.getInvocationType(onContent), () -> {
            stopWaiting(System.nanoTime() - start);
            timer.cancel();
            onContent.run();
        }));
    }

    /** Why reading the body failed. */
    Refusal refusalFor(Throwable failure) {
        return failure instanceof TimeoutException
                ? new Refusal(
                        408,
                        "REQUEST_TIMEOUT",
                        "the body fell %d s behind the %d KiB a second that it must come at; the request had no effect"
                                .formatted(patience.toSeconds(), LEAST_BYTES_A_SECOND / 1024))
                : Refusal.invalid("body", "was cut short");
    }

    private synchronized void earn(long nanos) {
        allowanceNanos = Math.min(patience.toNanos(), allowanceNanos + nanos);
    }

    private synchronized long startWaiting() {
        waiting = true;
        return Math.max(1, allowanceNanos);
    }

    private synchronized void stopWaiting(long nanos) {
        waiting = false;
        allowanceNanos -= nanos;
    }

    /** Under the lock, so that it cannot hit a request that has just gone on, or the next one on its connection. */
    private synchronized void timeOut() {
        if (waiting) {
            fail(new TimeoutException("the body came too slowly"));
        }
    }
}
