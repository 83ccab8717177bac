package dev.stark.server.backup;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.CommandApi;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.command.Refusal;
import dev.stark.projector.audit.Backup;
import dev.stark.server.backup.BackupDirectory.Entry;
import dev.stark.server.config.BackupOptions.Schedule;
import io.dropwizard.lifecycle.Managed;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a backup whenever the newest in the directory is an interval old or under an earlier master key. The directory is
 * the only record of the schedule, so a restart does not reset it and servers that share a directory share it too.
 */
public final class ScheduledBackups implements Managed {
    static final Duration RETRY = Duration.ofMinutes(5);
    static final Duration OVERDUE_AFTER = Duration.ofMinutes(30);

    private static final Logger LOG = LoggerFactory.getLogger(ScheduledBackups.class);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

    private final Schedule schedule;
    private final BackupDirectory directory;
    private final BackupDirectory.Source source;
    private final LongSupplier keyGeneration;
    private final InstantSource clock;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "stark-scheduled-backup"));

    // What status and metrics read. They must not wait for a directory that hangs.
    private volatile Instant lastSuccess = Instant.EPOCH;
    private volatile Instant due;
    private volatile @Nullable Failure failure;

    /** @param unpruned whether the backup was taken, and only deleting an old one failed */
    private record Failure(Instant time, String cause, boolean unpruned) {}

    ScheduledBackups(
            Schedule schedule,
            BackupDirectory directory,
            BackupDirectory.Source source,
            LongSupplier keyGeneration,
            InstantSource clock) {
        this.schedule = schedule;
        this.directory = directory;
        this.source = source;
        this.keyGeneration = keyGeneration;
        this.clock = clock;
        this.due = clock.instant();
    }

    /** Also adds them to the status and the metrics. */
    public static ScheduledBackups of(Schedule schedule, CommandApi api) {
        ClusterKeys keys = api.backend().keys();
        Path scratch = api.backend().projector().scratch();
        ScheduledBackups backups = new ScheduledBackups(
                schedule,
                new BackupDirectory(
                        schedule.directory(),
                        keys.clusterId(),
                        api.backend().self().id()),
                out -> {
                    MasterKey master = api.backUpTo(out);
                    // A backup of a damaged log must not push out the ones that can repair it.
                    return file -> {
                        Backup backup = new Backup(file, master);
                        Restore.verify(backup, scratch);
                        return backup.keys().masters().cluster().getGeneration();
                    };
                },
                () -> keys.masters().cluster().getGeneration(),
                InstantSource.system());
        api.announcements().report(backups::problem);
        api.meters()
                .gauge(
                        "stark_backup_failing",
                        "1 if the scheduled backup failed or is overdue.",
                        () -> backups.problem().isPresent() ? 1 : 0);
        api.meters()
                .gauge(
                        "stark_backup_last_success_timestamp_seconds",
                        "When the newest scheduled backup was begun, or 0.",
                        () -> (double) backups.lastSuccess().getEpochSecond());
        return backups;
    }

    @Override
    public void stop() throws InterruptedException {
        timer.shutdownNow();
        timer.awaitTermination(5, TimeUnit.SECONDS);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A tick keeps its own failure.
    public void start() {
        timer.scheduleWithFixedDelay(
                this::tick,
                0,
                Math.min(schedule.interval().toMillis() / 20, LONGEST_PAUSE.toMillis()),
                TimeUnit.MILLISECONDS);
    }

    Instant lastSuccess() {
        return lastSuccess;
    }

    Optional<String> problem() {
        Failure failed = failure;
        if (failed != null) {
            return Optional.of(
                    (failed.unpruned() ? "an old backup in %s cannot be deleted: %s" : "the backup into %s failed: %s")
                            .formatted(schedule.directory(), failed.cause()));
        }
        Instant since = due;
        return clock.instant().isAfter(since.plus(OVERDUE_AFTER))
                ? Optional.of("a backup into " + schedule.directory() + " has been due since "
                        + since.truncatedTo(ChronoUnit.SECONDS))
                : Optional.empty();
    }

    void tick() {
        Instant now = clock.instant();
        Failure failed = failure;
        if (failed != null && isWithin(Collections.min(List.of(RETRY, schedule.interval())), failed.time(), now)) {
            return;
        }
        boolean unpruned = failed != null && failed.unpruned();
        try {
            directory.removePartial();
            Optional<Entry> newest = directory.newest();
            newest.ifPresent(this::note);
            if (newest.filter(entry -> isCurrent(entry, now)).isEmpty()) {
                unpruned = false;
                due = Collections.min(List.of(due, now));
                Entry taken = directory.add(now, source);
                note(taken);
                LOG.info("Took the backup {}", taken.file());
                unpruned = true;
            }
            if (unpruned) {
                directory.keepNewest(schedule.keep());
            }
            failure = null;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException | RuntimeException e) {
            failure = new Failure(clock.instant(), causeOf(e), unpruned);
            if (!Thread.currentThread().isInterrupted()) {
                LOG.error("Scheduled backups: {}", problem().orElse(""));
            }
        }
    }

    private void note(Entry newest) {
        lastSuccess = newest.time();
        due = newest.time().plus(schedule.interval());
    }

    private boolean isCurrent(Entry newest, Instant now) {
        return isWithin(schedule.interval(), newest.time(), now) && newest.keyGeneration() == keyGeneration.getAsLong();
    }

    /** In either direction, so that a time noted by a clock that was ahead holds nothing up. */
    private static boolean isWithin(Duration span, Instant then, Instant now) {
        return Duration.between(then, now).abs().compareTo(span) < 0;
    }

    private static String causeOf(Exception thrown) {
        Throwable cause = thrown instanceof UncheckedIOException
                ? requireNonNullElse(thrown.getCause(), thrown)
                : Refusal.causeOf(thrown);
        return cause instanceof IOException io ? PrivateFiles.reason(io) : String.valueOf(cause.getMessage());
    }
}
