package dev.stark.agent.pod;

import dev.stark.agent.process.ProcessTable;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Kills the pods without images that are past their memory limit. It needs no privilege, and costs nothing while no pod has one. */
final class MemoryWatch {
    private static final Duration INTERVAL = Duration.ofMillis(200);

    private final EventLoop loop;
    private final Supplier<Stream<PodProcess>> attempts;

    MemoryWatch(EventLoop loop, Supplier<Stream<PodProcess>> attempts) {
        this.loop = loop;
        this.attempts = attempts;
    }

    /** Call once, on the loop. */
    void run() {
        List<PodProcess> limited = attempts.get()
                .filter(attempt -> limitOf(attempt) > 0 && !attempt.hasImage())
                .toList();
        if (limited.isEmpty() || !ProcessTable.isAvailable()) {
            loop.after(INTERVAL, this::run);
            return;
        }
        loop.helpers().execute(() -> {
            try {
                ProcessTable table = new ProcessTable();
                limited.stream()
                        .filter(attempt -> table.memoryBytesAtMost(
                                                attempt.instance().pid().orElseThrow())
                                        > limitOf(attempt)
                                && table.memoryBytes(attempt.instance().pid().orElseThrow()) > limitOf(attempt))
                        .forEach(attempt -> loop.soon(() -> attempt.condemn("OOMKilled", Duration.ZERO)));
            } finally {
                loop.after(INTERVAL, this::run);
            }
        });
    }

    private static long limitOf(PodProcess attempt) {
        return attempt.container().getLifecycle().getMemoryLimit() << 20;
    }
}
