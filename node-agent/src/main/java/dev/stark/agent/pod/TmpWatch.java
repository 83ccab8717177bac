package dev.stark.agent.pod;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Where a pod's /tmp cannot be a file system of its own, kills the pods that are past their share of the node's. */
final class TmpWatch {
    private static final Duration INTERVAL = Duration.ofMillis(500);
    private static final long PAGE = 4096;

    private final EventLoop loop;
    private final Supplier<Stream<PodProcess>> attempts;
    private final int megabytes;

    TmpWatch(EventLoop loop, Supplier<Stream<PodProcess>> attempts, int megabytes) {
        this.loop = loop;
        this.attempts = attempts;
        this.megabytes = megabytes;
    }

    /** Call once, on the loop. */
    void run() {
        List<PodProcess> all =
                attempts.get().filter(attempt -> !attempt.hasImage()).toList();
        loop.helpers().execute(() -> {
            try {
                all.stream()
                        .filter(attempt -> isPastItsShare(attempt.temporaryFiles()))
                        .forEach(attempt -> loop.soon(
                                () -> attempt.condemn("its /tmp grew past " + megabytes + " MB", Duration.ZERO)));
            } finally {
                loop.after(INTERVAL, this::run);
            }
        });
    }

    /** Each entry counts as a page at least, which also bounds the walk. */
    private boolean isPastItsShare(Path directory) {
        var walk = new SimpleFileVisitor<Path>() {
            long room = ((long) megabytes << 20);

            @Override
            public FileVisitResult preVisitDirectory(Path entry, BasicFileAttributes attributes) {
                return visitFile(entry, attributes);
            }

            @Override
            public FileVisitResult visitFile(Path entry, BasicFileAttributes attributes) {
                room -= Math.max(PAGE, attributes.size());
                return room < 0 ? FileVisitResult.TERMINATE : FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path entry, IOException failure) {
                return FileVisitResult.CONTINUE;
            }
        };
        try {
            Files.walkFileTree(directory, walk);
        } catch (IOException e) {
            // The pod has ended, and its files are being removed.
        }
        return walk.room < 0;
    }
}
