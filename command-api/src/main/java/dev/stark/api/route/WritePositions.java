package dev.stark.api.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stark.crypto.ClusterKeys;
import dev.stark.events.command.Refusal;
import dev.stark.projector.Projector;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Read-your-writes across servers. A position is {@code STREAM:SEQUENCE:LOG:TAG}. LOG stands for this cluster and epoch,
 * and a position from any other is ignored. The tag keeps a caller from finding out how far another namespace has come.
 */
public final class WritePositions {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final int MOST = 16;
    private static final Pattern FORM = Pattern.compile("([a-z0-9_-]{1,63}):([0-9]{1,18}):[0-9a-f]{8}:[0-9a-f]{16}");

    private final ClusterKeys keys;
    private final Projector projector;
    private final String log;

    public WritePositions(ClusterKeys keys, Projector projector) {
        this.keys = keys;
        this.projector = projector;
        this.log = keys.commands().password("log " + keys.epoch()).substring(0, 8);
    }

    /** Null for none. */
    @Nullable
    String of(Map<String, Long> sequences) {
        return sequences.isEmpty()
                ? null
                : sequences.entrySet().stream()
                        .limit(MOST)
                        .map(head -> of(head.getKey(), head.getValue()))
                        .collect(joining(","));
    }

    private String of(String stream, long sequence) {
        String place = stream + ":" + sequence + ":" + log + ":";
        return place + keys.commands().password("position " + place).substring(0, 16);
    }

    /** Completes once reads show all the positions, which are separated by commas, or fails with a {@link Refusal}. */
    CompletableFuture<Void> reached(@Nullable String header) {
        if (header == null) {
            return CompletableFuture.allOf();
        }
        return CompletableFuture.allOf(Stream.of(header.split(",", -1))
                        .limit(MOST)
                        .map(position -> FORM.matcher(position.strip()))
                        .filter(parts -> parts.matches()
                                && MessageDigest.isEqual(
                                        parts.group().getBytes(UTF_8),
                                        of(parts.group(1), Long.parseLong(parts.group(2)))
                                                .getBytes(UTF_8)))
                        .map(parts -> projector
                                .reached(parts.group(1), Long.parseLong(parts.group(2)))
                                .orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS))
                        .toArray(CompletableFuture<?>[]::new))
                .exceptionally(failure -> {
                    throw Refusal.tryElsewhere("this server has not yet caught up with your last write");
                });
    }
}
