package dev.stark.server.config;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.DurationConverter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Scheduled backups, for {@code stark dev} and {@code stark server} alike. */
public final class BackupOptions {
    private static final Duration LEAST_INTERVAL = Duration.ofSeconds(10);
    private static final int MOST_KEPT = 1000;

    public record Schedule(Path directory, Duration interval, int keep) {}

    @Option(
            names = "--backup-dir",
            paramLabel = "DIR",
            order = 13,
            description = "Take backups into this directory. By default none is taken.")
    private @Nullable Path directory;

    @Option(
            names = "--backup-interval",
            paramLabel = "DURATION",
            order = 14,
            converter = DurationConverter.class,
            description = "How often, from 10s up. The default is 1d.")
    private @Nullable Duration interval;

    @Option(
            names = "--backup-keep",
            paramLabel = "COUNT",
            order = 15,
            description = "How many backups are kept, from 1 to 1000. The default is 7.")
    private @Nullable Integer keep;

    public Optional<Schedule> over(ServerConfig config, Path dataDirectory) {
        ServerConfig.Backups file = requireNonNullElse(config.backup(), new ServerConfig.Backups(null, null, null));
        Path target = directory == null && file.directory() != null ? Path.of(file.directory()) : directory;
        if (target == null) {
            if (interval != null || keep != null || config.backup() != null) {
                throw CliFailure.invalid(
                        "backups need a directory; give --backup-dir, or backup.directory in the configuration");
            }
            return Optional.empty();
        }
        Schedule schedule = new Schedule(
                target.toAbsolutePath().normalize(),
                TimingOptions.pick(interval, "backup.interval", file.interval(), Duration.ofDays(1)),
                requireNonNullElse(keep, requireNonNullElse(file.keep(), 7)));
        if (schedule.interval().compareTo(LEAST_INTERVAL) < 0) {
            throw CliFailure.invalid(
                    "the interval between backups must be at least " + LEAST_INTERVAL.toSeconds() + "s");
        }
        if (schedule.keep() < 1 || schedule.keep() > MOST_KEPT) {
            throw CliFailure.invalid("the number of backups to keep must be from 1 to " + MOST_KEPT);
        }
        if (schedule.directory().startsWith(dataDirectory.toAbsolutePath().normalize())) {
            throw CliFailure.invalid("backups in " + schedule.directory()
                    + " would be lost with the data directory; choose a directory outside it, best on another disk");
        }
        return Optional.of(schedule);
    }
}
