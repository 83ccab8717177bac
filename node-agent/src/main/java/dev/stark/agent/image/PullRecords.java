package dev.stark.agent.image;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.container.ImageName;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Which images this node has pulled, and who may run them without asking the registry again. An image that needed a password is
 * only for pods with the pull secrets of a pod that pulled it. The file holds the secrets' ids, and nothing of their values.
 */
final class PullRecords {
    private static final Logger LOG = LoggerFactory.getLogger(PullRecords.class);
    private static final int MAX_GRANTS = 1000;

    /** @param grants each is the pull secrets of a pod that pulled it; an empty one if it needed none */
    record Pulled(String imageId, List<Set<UUID>> grants, Instant lastUsed) {}

    private record Saved(Map<String, Pulled> images) {}

    private final Path file;
    private final Clock clock;
    private final Map<String, Pulled> images = new TreeMap<>();

    /** A damaged file only costs pulling again. */
    PullRecords(Path file, Clock clock) throws IOException {
        this.file = file;
        this.clock = clock;
        if (Files.exists(file)) {
            Json.parse(Files.readAllBytes(file), Saved.class).map(Saved::images).ifPresent(images::putAll);
        }
    }

    /** The image's id, if it is here and this pod may have it. */
    synchronized Optional<String> find(ImageName image, Set<UUID> pullSecrets) {
        return Optional.ofNullable(images.get(image.toString()))
                .filter(pulled -> pulled.grants().stream().anyMatch(pullSecrets::containsAll))
                .map(Pulled::imageId);
    }

    synchronized void add(ImageName image, String imageId, Set<UUID> pullSecrets) {
        Stream<Set<UUID>> earlier = Stream.ofNullable(images.get(image.toString()))
                .filter(pulled -> pulled.imageId().equals(imageId))
                .flatMap(pulled -> pulled.grants().stream());
        images.put(
                image.toString(),
                new Pulled(
                        imageId,
                        Stream.concat(Stream.of(pullSecrets), earlier)
                                .distinct()
                                .limit(MAX_GRANTS)
                                .toList(),
                        clock.instant()));
        save();
    }

    synchronized void touch(String imageId) {
        images.replaceAll((name, pulled) ->
                pulled.imageId().equals(imageId) ? new Pulled(imageId, pulled.grants(), clock.instant()) : pulled);
    }

    /** True too for an image that no name leads to any more. */
    synchronized boolean isUnusedFor(String imageId, Duration time) {
        return images.values().stream()
                .noneMatch(pulled -> pulled.imageId().equals(imageId)
                        && pulled.lastUsed().plus(time).isAfter(clock.instant()));
    }

    synchronized void forget(String imageId) {
        images.values().removeIf(pulled -> pulled.imageId().equals(imageId));
    }

    synchronized void save() {
        try {
            PrivateFiles.write(file, Json.bytes(new Saved(images)));
        } catch (IOException e) {
            LOG.warn("Could not save the list of images: {}", PrivateFiles.reason(e));
        }
    }
}
