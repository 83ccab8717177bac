package dev.stark.cli.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.client.HealthProbe;
import dev.stark.client.Workload;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;

/** How a pod's process is watched and bounded. */
final class LifecycleOptions {
    private static final Pattern CHECK = Pattern.compile(
            "((?:[a-z]+=\\d{1,9},)*)(?:http:(\\d{1,5})(/.*)?|tcp:(\\d{1,5})|exec:(.+))", Pattern.DOTALL);
    private static final String SHAPE =
            "http:PORT/PATH, tcp:PORT or exec:SCRIPT, after any of delay=S, period=S, timeout=S, failures=N, each with a comma";

    @Option(
            names = "--restart",
            paramLabel = "POLICY",
            order = 20,
            converter = KubernetesSpelling.class,
            description =
                    "always, on-failure, on-crash (a pod's default: when it is killed) or never. A service has always.")
    private @Nullable String restart;

    @Option(
            names = "--startup",
            paramLabel = "PROBE",
            order = 21,
            description = "Holds the other probes back until it passes. A probe is " + SHAPE + ".")
    private @Nullable String startup;

    @Option(
            names = "--liveness",
            paramLabel = "PROBE",
            order = 22,
            description = "The process is killed when this fails.")
    private @Nullable String liveness;

    @Option(
            names = "--readiness",
            paramLabel = "PROBE",
            order = 23,
            description = "The pod is ready while this passes.")
    private @Nullable String readiness;

    @Option(
            names = "--cpu-limit",
            paramLabel = "MILLICORES",
            order = 34,
            description = "It is slowed to this, if it has an image or its agent has a cgroup.")
    private long cpuLimit;

    @Option(names = "--memory-limit", paramLabel = "MB", order = 35, description = "It is killed past this.")
    private long memoryLimit;

    @Option(
            names = "--on-change",
            paramLabel = "ACTION",
            order = 19,
            description =
                    "When a secret changes: auto (files in place, a rolling restart for variables), restart, signal:HUP or none.")
    private @Nullable String onChange;

    @Option(
            names = "--stop-signal",
            paramLabel = "SIGNAL",
            order = 24,
            description =
                    "What asks the process to stop: TERM (the default, unless an image names another), INT, QUIT, HUP, USR1, USR2 or WINCH.")
    private @Nullable String stopSignal;

    @Option(
            names = "--grace",
            paramLabel = "TIME",
            order = 25,
            converter = Grace.class,
            description = "From the stop signal to SIGKILL, such as 90 or 2m. The default is 30s, the most 1h.")
    private @Nullable Integer grace;

    Optional<String> restartPolicy() {
        return Optional.ofNullable(restart);
    }

    void applyTo(Workload workload) {
        Optional.ofNullable(stopSignal).ifPresent(workload::stopSignal);
        Optional.ofNullable(grace).ifPresent(workload::terminationGracePeriodSeconds);
        Optional.ofNullable(onChange).ifPresent(workload::onChange);
        Optional.ofNullable(restart).ifPresent(workload::restartPolicy);
        Optional.ofNullable(startup).map(text -> probe("--startup", text)).ifPresent(workload::startupProbe);
        Optional.ofNullable(liveness).map(text -> probe("--liveness", text)).ifPresent(workload::livenessProbe);
        Optional.ofNullable(readiness).map(text -> probe("--readiness", text)).ifPresent(workload::readinessProbe);
        workload.limitedTo(cpuLimit, memoryLimit);
    }

    /** Bare seconds, as in a manifest, or a time with a unit. */
    static final class Grace implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return text.matches("[0-9]{1,9}")
                    ? Integer.parseInt(text)
                    : (int) Math.min(new DurationConverter().convert(text).toSeconds(), Integer.MAX_VALUE);
        }
    }

    private static HealthProbe probe(String option, String text) {
        Matcher parts = CHECK.matcher(text);
        if (!parts.matches()) {
            throw CliFailure.invalid(option + " must be " + SHAPE);
        }
        HealthProbe probe;
        if (parts.group(2) != null) {
            probe = HealthProbe.http(Integer.parseInt(parts.group(2)), requireNonNullElse(parts.group(3), "/"));
        } else {
            probe = parts.group(4) != null
                    ? HealthProbe.tcp(Integer.parseInt(parts.group(4)))
                    : HealthProbe.exec(List.of("sh", "-c", parts.group(5)));
        }
        Map<String, IntConsumer> settings = Map.of(
                "delay",
                probe::initialDelaySeconds,
                "period",
                probe::periodSeconds,
                "timeout",
                probe::timeoutSeconds,
                "failures",
                probe::failureThreshold);
        List<String> given = Stream.of(parts.group(1).split(",", -1))
                .filter(setting -> !setting.isEmpty())
                .toList();
        KeyValueOptions.parse(option, given, "=", SHAPE)
                .forEach((name, number) -> Optional.ofNullable(settings.get(name))
                        .orElseThrow(() -> CliFailure.invalid(option + " must be " + SHAPE))
                        .accept(Integer.parseInt(number)));
        return probe;
    }
}
