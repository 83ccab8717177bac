package dev.stark.agent.pod;

import dev.stark.protocol.link.ToServer;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/** The latest report on each pod, and which of them the server has yet to get. */
public final class ReportQueue {
    private final Map<UUID, ToServer.Report> latest = new HashMap<>();
    private final Set<UUID> unsent = new LinkedHashSet<>();

    private final Set<UUID> wantingBundles = new LinkedHashSet<>();

    /** The pod asks again for as long as it lacks its pack. */
    public synchronized void wantBundle(UUID podId) {
        wantingBundles.add(podId);
        notifyAll();
    }

    public synchronized void put(ToServer.Report report) {
        if (!report.equals(latest.put(report.podId(), report))) {
            unsent.add(report.podId());
            notifyAll();
        }
    }

    public synchronized Optional<ToServer.Report> latest(UUID podId) {
        return Optional.ofNullable(latest.get(podId));
    }

    public synchronized void remove(UUID podId) {
        latest.remove(podId);
        unsent.remove(podId);
    }

    /** What an earlier connection carried may have been lost with it. */
    public synchronized void resendAll() {
        unsent.addAll(latest.keySet());
    }

    /** Empty if none came in time. */
    public synchronized Optional<ToServer> next(Duration patience) throws InterruptedException {
        long end = System.nanoTime() + patience.toNanos();
        while (unsent.isEmpty() && wantingBundles.isEmpty() && end - System.nanoTime() > 0) {
            TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
        }
        return takeFirst(wantingBundles)
                .<ToServer>map(ToServer.WantBundle::new)
                .or(() -> takeFirst(unsent).flatMap(this::latest));
    }

    private static Optional<UUID> takeFirst(Set<UUID> ids) {
        Optional<UUID> first = ids.stream().findFirst();
        first.ifPresent(ids::remove);
        return first;
    }
}
