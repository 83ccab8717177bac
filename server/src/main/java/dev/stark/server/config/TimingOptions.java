package dev.stark.server.config;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.command.Sender;
import dev.stark.events.lifecycle.StartupException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** How long the server waits, for {@code stark dev} and {@code stark server} alike. */
public final class TimingOptions {
    @Option(
            names = "--node-timeout",
            paramLabel = "DURATION",
            order = 10,
            converter = DurationConverter.class,
            description = "How long a node may be silent before its pods are replaced, as 90s or 5m (the default).")
    private @Nullable Duration nodeTimeout;

    @Option(
            names = "--pod-retention",
            paramLabel = "DURATION",
            order = 11,
            converter = DurationConverter.class,
            description = "How long a finished pod's record stays, as 10m or 1h (the default).")
    private @Nullable Duration podRetention;

    @Option(
            names = "--forget-after",
            paramLabel = "DURATION",
            order = 12,
            converter = DurationConverter.class,
            description = "How soon a destroyed key is off the disk, from 10s up. The default is 1h.")
    private @Nullable Duration forgetAfter;

    public Duration forgetAfter(ServerConfig config) {
        Duration window = pick(forgetAfter, "forgetAfter", config.forgetAfter(), Duration.ofHours(1));
        if (window.compareTo(Sender.PATIENCE) < 0) {
            throw CliFailure.invalid("the window for forgetting must be at least " + Sender.PATIENCE.toSeconds() + "s");
        }
        return window;
    }

    public SchedulerTimings over(ServerConfig config) {
        return new SchedulerTimings(
                pick(nodeTimeout, "nodeTimeout", config.nodeTimeout(), SchedulerTimings.DEFAULTS.nodeTimeout()),
                pick(podRetention, "podRetention", config.podRetention(), SchedulerTimings.DEFAULTS.podRetention()));
    }

    static Duration pick(@Nullable Duration option, String setting, @Nullable String configured, Duration otherwise) {
        try {
            return requireNonNullElse(
                    option, configured == null ? otherwise : new DurationConverter().convert(configured));
        } catch (CommandLine.TypeConversionException e) {
            throw new StartupException(setting + ": " + e.getMessage(), e);
        }
    }
}
