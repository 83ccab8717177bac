package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.schemas.pod.Container;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Keeps one container of a pod running, as its restart policy says. It belongs to the loop. */
final class ContainerRunner {
    private static final Duration OBSTACLE_RETRY = Duration.ofSeconds(1);
    private static final Duration LOOKUP_RETRY = Duration.ofMillis(20);

    /** What a container needs of its pod. */
    interface Pod {
        SealedDelivery content();

        /** Why no process may start now. */
        Optional<String> obstacle();

        /** Whether another pod runs on the volume. */
        boolean shares(String volume);

        void starting(Container container);

        /** A process has ended, and another will follow. */
        void restarting(PodProcess.Exit exit);

        /** A process has ended, and none will follow. */
        void ended(Container container, PodProcess.Exit exit);

        /** Nothing of a process is left. */
        void released();

        /** Its state is another than before. */
        void changed();
    }

    /** @param probes null until its program runs */
    record Running(
            PodProcess attempt,
            SecretUpdater rotation,
            @Nullable Probes probes) {}

    private final Container container;
    private final Pod pod;
    private final PodOutput output;
    private final Optional<ImagePreparer> images;
    private final NodeResources machine;
    private final EventLoop loop;
    private final BackOff backOff = new BackOff();
    private @Nullable Running running;
    private Future<?> retry = CompletableFuture.allOf();
    private Optional<ReadyImage> ready = Optional.empty();
    private String waiting = "";
    private boolean begun;
    private boolean obstructed;
    private boolean preparing;
    private boolean replacing;
    private boolean stopping;
    private boolean stoppedAProcess;
    private boolean done;
    private PodProcess.@Nullable Exit lastExit;

    ContainerRunner(
            Container container,
            Pod pod,
            PodOutput output,
            Optional<ImagePreparer> images,
            NodeResources machine,
            EventLoop loop) {
        this.container = container;
        this.pod = pod;
        this.output = output;
        this.images = images;
        this.machine = machine;
        this.loop = loop;
    }

    Container container() {
        return container;
    }

    PodOutput output() {
        return output;
    }

    Optional<Running> running() {
        return Optional.ofNullable(running);
    }

    boolean isBeingReplaced() {
        return replacing;
    }

    boolean hasBegun() {
        return begun;
    }

    /** It will have no further process. */
    boolean isDone() {
        return done;
    }

    boolean hasFailed() {
        return done && !stopping && lastExit != null && lastExit.failed();
    }

    Optional<PodProcess.Exit> lastExit() {
        return Optional.ofNullable(lastExit);
    }

    /** How the process ended that was running when it was stopped. */
    Optional<PodProcess.Exit> stoppedWith() {
        return lastExit().filter(any -> stoppedAProcess);
    }

    /** Its program runs, and has not been asked to make way for another. */
    boolean isUp() {
        return running != null && running.probes() != null && !replacing;
    }

    /** Empty if it is ready. */
    Optional<String> whyNotReady() {
        return running != null && running.probes() != null && !replacing
                ? running.probes().whyNotReady()
                : Optional.of(waiting);
    }

    /** Starts it at once if it has no process, since what it was waiting out may have been mended. */
    void begin() {
        begun = true;
        if (running == null && !done && !preparing) {
            backOff.reset();
            start();
        }
    }

    void takeOver(Kept kept) throws IOException {
        PodProcess attempt = new PodProcess(
                container, kept.startedOn(), kept.image(), Optional.of(kept), volume -> true, machine, loop);
        begun = true;
        run(attempt, kept.wasReady());
        if (kept.wasBeingReplaced()) {
            replace();
        }
    }

    /** It ended for good under an earlier agent. */
    void takeOver(PodProcess.Exit exit) {
        begun = true;
        lastExit = exit;
        waiting = exit.how();
        finish();
    }

    /** A volume or a bundle has arrived, or another pod has left a volume. */
    void retryIfObstructed() {
        if (obstructed && !done) {
            start();
        }
    }

    /** Stops its process, and then starts another on the latest secrets. */
    void replace() {
        replacing = true;
        waiting = "restarting, as a secret changed";
        running().map(Running::attempt).ifPresent(attempt -> {
            Kept.noteReplacing(attempt.folder());
            attempt.stop(attempt.grace());
        });
    }

    /** For good. It is done at once if it has no process. */
    void stop(Duration grace) {
        retry.cancel(false);
        stopping = stopping || !done;
        if (running == null) {
            finish();
        } else {
            running.attempt().stop(grace);
        }
    }

    private void start() {
        retry.cancel(false);
        Optional<String> obstacle = pod.obstacle();
        obstructed = obstacle.isPresent();
        SealedDelivery latest = pod.content();
        if (obstacle.isPresent()) {
            waitFor(obstacle.get(), OBSTACLE_RETRY);
        } else if (!machine.resolver()
                .known(machine.launcher().isolates() || images.isPresent() ? latest.externals() : List.of())
                .isDone()) {
            retry = loop.after(LOOKUP_RETRY, this::start);
        } else if (images.isPresent() && ready.isEmpty()) {
            prepare(images.get(), latest);
        } else {
            launch(latest);
        }
    }

    /** The obstacles are looked at again afterwards, as a pull can take minutes. */
    private void prepare(ImagePreparer preparer, SealedDelivery latest) {
        preparing = true;
        retry = preparer.prepare(container, latest, new ImagePreparer.Outcome() {
            @Override
            public void pulling(String reference) {
                waiting = "pulling " + reference;
                pod.changed();
            }

            @Override
            public void ready(ReadyImage image) {
                preparing = false;
                ready = Optional.of(image);
                start();
            }

            @Override
            public void failed(String why) {
                preparing = false;
                Duration pause = backOff.next();
                waitFor(why + "; trying again in " + pause.toSeconds() + " s", pause);
            }
        });
    }

    private void launch(SealedDelivery latest) {
        Optional<ReadyImage> image = ready;
        ready = Optional.empty();
        pod.starting(container);
        try {
            run(new PodProcess(container, latest, image, Optional.empty(), pod::shares, machine, loop), false);
        } catch (IOException e) {
            ended(new PodProcess.Exit("cannot start: " + PrivateFiles.reason(e), true, false, null));
        }
    }

    private void run(PodProcess attempt, boolean wasReady) {
        SecretUpdater rotation = new SecretUpdater(attempt);
        running = new Running(attempt, rotation, null);
        attempt.follow(pod.content().externals());
        attempt.watch(
                output,
                () -> {
                    running = new Running(attempt, rotation, new Probes(attempt, wasReady, loop, pod::changed));
                    pod.changed();
                },
                this::exited);
    }

    private void exited(PodProcess.Exit exit) {
        backOff.ranFor(requireNonNull(running).attempt().age());
        running = null;
        pod.released();
        if (stopping) {
            stoppedAProcess = true;
            lastExit = exit;
            finish();
            pod.changed();
        } else if (replacing) {
            replacing = false;
            start();
        } else {
            ended(exit);
        }
    }

    private void ended(PodProcess.Exit exit) {
        lastExit = exit;
        boolean hasDoneItsWork = container.getInit() && !exit.failed();
        if (!hasDoneItsWork
                && PodLifecycle.restarts(container.getLifecycle().getRestartPolicy(), exit.failed(), exit.killed())) {
            pod.restarting(exit);
            Duration pause = backOff.next();
            waitFor(exit.how() + "; restarting in " + pause.toSeconds() + " s", pause);
        } else {
            pod.ended(container, exit);
            waiting = exit.how();
            finish();
            pod.changed();
        }
    }

    private void waitFor(String why, Duration pause) {
        waiting = why;
        retry = loop.after(pause, this::start);
        pod.changed();
    }

    private void finish() {
        done = true;
        output.end();
    }
}
