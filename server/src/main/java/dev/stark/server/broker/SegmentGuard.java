package dev.stark.server.broker;

import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.server.salvage.BrokerFiles;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Checks the embedded broker's irreplaceable files before it starts. Kafka cuts a segment at its first bad batch, counting on a
 * replica to have the rest, and this broker has none.
 */
final class SegmentGuard {
    private SegmentGuard() {}

    /**
     * Keeps a copy of each damaged segment. Returns the damage that the broker can run with, and will leave as it is.
     *
     * @throws StartupException if the broker would cut more than a torn last write, or the server could not read its keys
     */
    static Optional<String> check(DataDirectory data, BrokerFiles files) throws IOException {
        Optional<String> tolerated = Optional.empty();
        Optional<String> fatal = Optional.empty();
        for (Topic topic :
                Stream.of(Topic.values()).filter(Topic::isIrreplaceable).toList()) {
            Map<Path, Path> copies = new HashMap<>();
            for (BrokerFiles.Damage damage : files.check(topic)) {
                if (!copies.containsKey(damage.segment())) {
                    copies.put(damage.segment(), new DamagedCopies(data).keep(damage));
                }
                Optional<String> found =
                        Optional.of(damage.describe() + " (a copy is kept as " + copies.get(damage.segment()) + ")");
                if (damage.kind() == BrokerFiles.Kind.TORN_END && !files.wasStoppedCleanly()) {
                    // If it was more than a write that nobody was told of, the server's checkpoint shows that.
                    LoggerFactory.getLogger(SegmentGuard.class).warn("The last write was cut short: {}", found.get());
                } else if (topic == Topic.EVENTS && isLeftAlone(damage, files)) {
                    tolerated = tolerated.or(() -> found);
                } else {
                    fatal = fatal.or(() -> found);
                }
            }
        }
        if (fatal.isPresent()) {
            throw new StartupException(fatal.get() + "; run: stark recover --data-dir " + data.path());
        }
        return tolerated;
    }

    /** A broker also recovers a segment whose index is missing. */
    private static boolean isLeftAlone(BrokerFiles.Damage damage, BrokerFiles files) {
        return damage.kind() == BrokerFiles.Kind.BAD_CHECKSUM
                && files.wasStoppedCleanly()
                && Files.exists(Path.of(damage.segment().toString().replaceFirst("log$", "index")));
    }
}
