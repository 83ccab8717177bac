package dev.stark.agent.pod;

import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.Probe;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Runs the probes of one attempt, on the loop, until it is over. */
final class Probes {
    private final PodProcess attempt;

    private final EventLoop loop;
    private final Runnable onChange;
    private Optional<String> whyNotReady = Optional.empty();

    /** @param wasReady an earlier agent found it ready, which stands until a probe says otherwise */
    Probes(PodProcess attempt, boolean wasReady, EventLoop loop, Runnable onChange) {
        this.attempt = attempt;

        this.loop = loop;
        this.onChange = onChange;
        Probe startup = attempt.container().getLifecycle().getStartup();
        if (startup == null || wasReady) {
            started(wasReady);
        } else {
            whyNotReady = Optional.of("waiting for its startup probe");
            new Series(startup, true, () -> started(false), why -> condemn("startup", why)).begin();
        }
    }

    Optional<String> whyNotReady() {
        return whyNotReady;
    }

    private void started(boolean wasReady) {
        Lifecycle lifecycle = attempt.container().getLifecycle();
        Optional.ofNullable(lifecycle.getLiveness())
                .ifPresent(probe -> new Series(probe, false, () -> {}, why -> condemn("liveness", why)).begin());
        Optional<Probe> readiness = Optional.ofNullable(lifecycle.getReadiness());
        readiness.ifPresent(probe -> new Series(
                        probe,
                        false,
                        () -> set(Optional.empty()),
                        why -> set(Optional.of("its readiness probe fails: " + why)))
                .begin());
        set(readiness.filter(probe -> !wasReady).map(probe -> "waiting for its readiness probe"));
    }

    private void condemn(String kind, String why) {
        String reason = "its " + kind + " probe failed: " + why;
        attempt.condemn(reason, attempt.grace());
        set(Optional.of(reason));
    }

    private void set(Optional<String> why) {
        if (!why.equals(whyNotReady)) {
            whyNotReady = why;
            Kept.noteReady(attempt.folder(), why.isEmpty());
            loop.soon(onChange);
        }
    }

    /** The checks of one probe. One pass counts at once; failures count from the threshold on. */
    private final class Series {
        private final Probe probe;
        private final boolean endsAtFirstPass;
        private final Runnable onPass;
        private final java.util.function.Consumer<String> onFailure;
        private int failures;

        Series(Probe probe, boolean endsAtFirstPass, Runnable onPass, java.util.function.Consumer<String> onFailure) {
            this.probe = probe;
            this.endsAtFirstPass = endsAtFirstPass;
            this.onPass = onPass;
            this.onFailure = onFailure;
        }

        /** Never at the very start, when even a healthy process could not answer. */
        void begin() {
            loop.after(
                    Collections.max(List.of(
                            Duration.ofSeconds(probe.getInitialDelaySeconds()).minus(attempt.age()),
                            Duration.ofMillis(200))),
                    this::check);
        }

        @SuppressWarnings("FutureReturnValueIgnored") // A check does not fail; it says why not.
        private void check() {
            if (!attempt.isOver()) {
                ProbeChecks.run(probe, attempt, loop.helpers()).thenAccept(result -> loop.soon(() -> judge(result)));
            }
        }

        private void judge(Optional<String> failure) {
            if (attempt.isOver()) {
                return;
            }
            failures = failure.isEmpty() ? 0 : failures + 1;
            if (failure.isEmpty()) {
                onPass.run();
            } else if (failures == probe.getFailureThreshold()) {
                onFailure.accept(failure.get());
            }
            if (failure.isPresent() || !endsAtFirstPass) {
                loop.after(Duration.ofSeconds(probe.getPeriodSeconds()), this::check);
            }
        }
    }
}
