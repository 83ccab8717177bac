package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.image.PodEnclosure;
import dev.stark.agent.image.PodFacts;
import dev.stark.agent.image.PreparedImage;
import dev.stark.schemas.pod.Container;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Gets, off the loop, what the containers of one pod need before they start: their images, and the namespaces that they share. */
final class ImagePreparer {
    /** Told on the loop, unless the preparation was cancelled. */
    interface Outcome {
        void pulling(String reference);

        void ready(ReadyImage image);

        void failed(String why);
    }

    private final ImageRuntime runtime;
    private final NodeResources machine;
    private final EventLoop loop;
    private volatile @Nullable PodEnclosure enclosure;
    private boolean closed;

    ImagePreparer(ImageRuntime runtime, NodeResources machine, EventLoop loop) {
        this.runtime = runtime;
        this.machine = machine;
        this.loop = loop;
    }

    /** Cancelling it ends a pull. */
    @SuppressWarnings("FutureReturnValueIgnored") // Cancelling cannot fail.
    Future<?> prepare(Container container, SealedDelivery content, Outcome outcome) {
        CompletableFuture<Void> told = new CompletableFuture<>();
        Consumer<Runnable> tell = news -> loop.soon(() -> {
            if (!told.isCancelled()) {
                news.run();
            }
        });
        FutureTask<Void> pull = new FutureTask<>(() -> {
            try {
                String reference =
                        requireNonNull(container.getProcess().getImage()).getReference();
                PreparedImage image = runtime.prepare(
                        container.getProcess(),
                        content.pullAccess(),
                        () -> tell.accept(() -> outcome.pulling(reference)));
                // On another thread, which a cancellation does not interrupt halfway.
                loop.helpers().execute(() -> enclose(content.pod(), image, outcome, tell));
            } catch (IOException | RuntimeException e) {
                tell.accept(() -> outcome.failed(reasonOf(e)));
            }
            return null;
        });
        loop.helpers().execute(pull);
        told.whenComplete((nothing, cancelled) -> pull.cancel(true));
        return told;
    }

    void takeOver(PodFacts pod) throws IOException {
        enclosure = runtime.enclosureOf(pod).orElse(null);
    }

    Optional<PodEnclosure> enclosure() {
        return Optional.ofNullable(enclosure);
    }

    /** Call once no container runs. */
    CompletableFuture<Void> close() {
        return CompletableFuture.runAsync(this::closeNow, loop.helpers());
    }

    private synchronized void closeNow() {
        closed = true;
        enclosure().ifPresent(PodEnclosure::close);
        enclosure = null;
    }

    private synchronized void enclose(PodFacts pod, PreparedImage image, Outcome outcome, Consumer<Runnable> tell) {
        try {
            PodEnclosure present = enclosure;
            if (closed) {
                return;
            }
            if (present != null && !present.isIntact()) {
                present.close();
                enclosure = present = null;
            }
            PodEnclosure shared = present == null ? runtime.enclose(pod, machine.tmpMegabytes()) : present;
            enclosure = shared;
            tell.accept(() -> outcome.ready(new ReadyImage(image, shared)));
        } catch (IOException | RuntimeException e) {
            tell.accept(() -> outcome.failed(reasonOf(e)));
        }
    }

    private static String reasonOf(Exception failure) {
        if (failure instanceof IOException known) {
            return PrivateFiles.reason(known);
        }
        LoggerFactory.getLogger(ImagePreparer.class).error("A container could not be prepared", failure);
        return "the agent failed to prepare it; see its log";
    }
}
