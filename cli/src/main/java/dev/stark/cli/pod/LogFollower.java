package dev.stark.cli.pod;

import dev.stark.cli.shell.ExitCode;
import dev.stark.client.PodsClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.ContainerView;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodView;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows one pod's output until the pod has finished: it waits for the start, and reconnects without repeating a line. */
public final class LogFollower {
    private static final Duration POLL = Duration.ofMillis(100);
    private static final Duration RETRY = Duration.ofSeconds(1);

    private final PodsClient pods;
    private final @Nullable String container;
    private final Consumer<LogEntry> print;
    private final Consumer<String> explain;

    private Instant lastTime = Instant.MIN;
    private int printedAtLastTime;
    private int toSkipAtLastTime;
    private boolean catchingUp;
    private String explained = "";

    /** @param explain is told why there is no output yet, whenever the reason changes */
    public LogFollower(
            PodsClient pods, @Nullable String container, Consumer<LogEntry> print, Consumer<String> explain) {
        this.pods = pods;
        this.container = container;
        this.print = print;
        this.explain = explain;
    }

    /** Returns the pod once it has finished, or its named container has, as an init container does early. */
    public PodView follow(UUID id, @Nullable Integer tail) throws InterruptedException {

        while (true) {
            PodView pod = null;
            try {
                pod = pods.get(id);
                Optional<ContainerView> own = pod.containers().stream()
                        .filter(candidate -> candidate.name().equals(container))
                        .findFirst();
                String stage = own.map(ContainerView::status).orElse("");
                boolean finished = pod.stoppedAt() != null || stage.equals("stopped") || stage.equals("failed");
                boolean begun = pod.startedAt() != null
                        || pod.lastExit() != null
                        || stage.equals("running")
                        || own.map(ContainerView::lastExit).isPresent();
                if (finished && pod.nodeId() == null) {
                    return pod;
                }
                if (finished || begun) {

                    catchingUp = printedAtLastTime > 0;
                    toSkipAtLastTime = printedAtLastTime;
                    pods.followLogs(id, container, catchingUp ? null : tail, this::accept);
                    // A stream also ends when its agent does, so only one that began after the pod's end is surely
                    // whole.

                    if (finished) {
                        return pod;
                    }
                } else if (pod.statusMessage() != null) {
                    say(pod.statusMessage());
                }
                Thread.sleep(POLL.toMillis());
            } catch (StarkException e) {
                if (ExitCode.of(e) != ExitCode.UNAVAILABLE) {
                    throw e;
                }
                say(String.valueOf(e.getMessage()));
                if (pod != null && pod.stoppedAt() != null && e.status() != 429) {
                    return pod;
                }
                Thread.sleep(RETRY.toMillis());
            }
        }
    }

    private void accept(LogEntry entry) {
        int order = entry.timestamp().compareTo(lastTime);
        if (catchingUp && (order < 0 || (order == 0 && toSkipAtLastTime-- > 0))) {
            return;
        }
        catchingUp = false;
        printedAtLastTime = order == 0 ? printedAtLastTime + 1 : 1;
        lastTime = entry.timestamp();
        print.accept(entry);
    }

    private void say(String reason) {
        if (!reason.equals(explained)) {
            explained = reason;
            explain.accept(reason);
        }
    }
}
