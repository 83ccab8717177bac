package dev.stark.domain.pod;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.container.Containers;
import dev.stark.domain.container.ProcessRules;
import dev.stark.domain.input.Faults;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.Injections;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.ExecCheck;
import dev.stark.schemas.pod.HttpCheck;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.Probe;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.TcpCheck;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The checks on what a pod is asked to run. */
public final class PodRules {
    public static final int MAX_COMMAND_BYTES = 32 * 1024;
    public static final int MAX_MOUNTS = 20;
    public static final int MAX_CONTAINERS = 16;

    private static final int MAX_ENV_BYTES = 32 * 1024;
    private static final int MAX_PROBE_SECONDS = 24 * 60 * 60;
    private static final int MIN_CPU_LIMIT = 10;
    private static final List<String> SIGNALS = List.of("HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "WINCH");
    private static final Pattern ON_CHANGE =
            Pattern.compile("(auto|restart|none)|signal:(?:SIG)?(" + String.join("|", SIGNALS) + ")");
    private static final Pattern URL_PATH = Pattern.compile("/([A-Za-z0-9._~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2}){0,255}");

    private PodRules() {}

    /** A pod that runs this command once and has nothing else. */
    public static PodSpec specOf(List<String> command) {
        Lifecycle lifecycle = new Lifecycle(
                RestartPolicy.ON_CRASH,
                null,
                null,
                null,
                0L,
                0L,
                OnChange.AUTO,
                "",
                PodLifecycle.STOP_SIGNAL,
                PodLifecycle.GRACE_SECONDS);
        return PodSpec.newBuilder()
                .setCommand(command)
                .setEnv(Map.of())
                .setSecrets(List.of())
                .setMounts(List.of())
                .setLifecycle(lifecycle)
                .setNodeSelector(Map.of())
                .setRequests(new Resources(0L, 0L, 1L))
                .setLabels(Map.of())
                .setPriority(0)
                .setInteraction(null)
                .setProcess(Containers.plainProcess())
                .setOtherContainers(List.of())
                .build();
    }

    /** What concerns the pod as a whole. Each of its containers is checked by itself. */
    public static void check(PodSpec spec, Faults faults) {
        if (Bindings.secretsOf(spec).size() > Bindings.MAX_SECRETS
                || Containers.bindings(spec).count() > Bindings.MAX_BINDINGS) {
            faults.invalid(
                    "secrets",
                    "a pod may use at most %d secrets and ConfigMaps, in %d bindings"
                            .formatted(Bindings.MAX_SECRETS, Bindings.MAX_BINDINGS));
        }
        List<Container> containers = Containers.of(spec);
        if (containers.size() > MAX_CONTAINERS) {
            faults.invalid("containers", "a pod may have at most " + MAX_CONTAINERS + ", with its init containers");
        }
        if (containers.stream().map(Container::getName).distinct().count() < containers.size()) {
            faults.invalid("containers", "must each have another name");
        }
        if (containers.size() > 1
                && containers.stream()
                        .anyMatch(container -> container.getProcess().getImage() == null)) {
            faults.required("image", "is required for each container of a pod that has several");
        }
        List<String> published = Containers.ports(spec)
                .filter(port -> port.getHostPort() != null)
                .map(port -> port.getHostPort() + "/" + port.getUdp())
                .toList();
        if (Set.copyOf(published).size() < published.size()) {
            faults.invalid("ports.hostPort", "may be given once in a pod");
        }
        Optional.ofNullable(spec.getFsGroup()).ifPresent(id -> {
            faults.requireRange("fsGroup", id, 0, ProcessRules.IDS_IN_AN_IMAGE - 1);
            if (!Containers.haveImages(spec)) {
                faults.invalid("fsGroup", "needs an image");
            }
        });
    }

    /** All but the command, which a pack has none of. */
    public static void check(Container container, Resources requests, Faults faults) {
        checkEnv(container.getEnv(), faults);
        container
                .getProcess()
                .getFieldEnv()
                .keySet()
                .forEach(name -> Injections.checkVariableName("fieldEnv", name, faults));
        ProcessRules.check(container, faults);
        if (container.getMounts().size() > MAX_MOUNTS) {
            faults.invalid(
                    "volumeMounts",
                    "a pod may have at most " + MAX_MOUNTS + " volumes and empty directories in each container");
        }
        Image image = container.getProcess().getImage();
        if (image != null) {
            checkText(
                    "args",
                    Stream.concat(container.getCommand().stream(), image.getArgs().stream())
                            .toList(),
                    MAX_COMMAND_BYTES,
                    faults);
        }
        Lifecycle lifecycle = container.getLifecycle();
        checkAmount("cpu", requests.getCpu(), lifecycle.getCpuLimit(), MIN_CPU_LIMIT, faults);
        checkAmount("memory", requests.getMemory(), lifecycle.getMemoryLimit(), 1, faults);
        if (!SIGNALS.contains(lifecycle.getStopSignal())
                && !(image != null && lifecycle.getStopSignal().isEmpty())) {
            faults.invalid("stopSignal", "must be one of " + String.join(", ", SIGNALS));
        }
        if (container.getInit() && PodLifecycle.hasProbes(lifecycle)) {
            faults.invalid("initContainers", "cannot have probes");
        }
        faults.requireRange(
                "terminationGracePeriodSeconds", lifecycle.getGraceSeconds(), 0, PodLifecycle.MAX_GRACE_SECONDS);
        checkProbe("startupProbe", lifecycle.getStartup(), faults);
        checkProbe("livenessProbe", lifecycle.getLiveness(), faults);
        checkProbe("readinessProbe", lifecycle.getReadiness(), faults);
    }

    public static void checkCommand(String field, List<String> command, Faults faults) {
        if (command.isEmpty() || command.get(0).isEmpty()) {
            faults.required(field, "needs a program to run");
        } else {
            checkText(field, command, MAX_COMMAND_BYTES, faults);
        }
    }

    /** Reads auto, restart, none or signal:NAME into the lifecycle. */
    public static void setOnChange(@Nullable String text, Lifecycle lifecycle, Faults faults) {
        Matcher choice = ON_CHANGE.matcher(requireNonNullElse(text, "auto"));
        if (!choice.matches()) {
            faults.invalid(
                    "onChange", "must be auto, restart, none, or signal: and one of " + String.join(", ", SIGNALS));
            return;
        }
        lifecycle.setOnChange(
                choice.group(1) == null
                        ? OnChange.SIGNAL
                        : OnChange.valueOf(choice.group(1).toUpperCase(Locale.ROOT)));
        lifecycle.setSignal(requireNonNullElse(choice.group(2), ""));
    }

    private static void checkEnv(Map<String, String> env, Faults faults) {
        env.keySet().forEach(name -> Injections.checkVariableName("env", name, faults));
        checkText("env", env.entrySet().stream().map(Object::toString).toList(), MAX_ENV_BYTES, faults);
    }

    private static void checkText(String field, List<String> words, int maxBytes, Faults faults) {
        if (words.stream().anyMatch(word -> word.indexOf('\0') >= 0)) {
            faults.invalid(field, "cannot hold a NUL");
        } else if (words.stream()
                        .mapToLong(word -> word.getBytes(UTF_8).length + 1L)
                        .sum()
                > maxBytes) {
            faults.tooLarge(field, "may have at most " + maxBytes + " bytes");
        } else if (words.size() > 512) {
            faults.invalid(field, "may have at most 512 entries");
        }
    }

    private static void checkAmount(String kind, long request, long limit, long leastLimit, Faults faults) {
        faults.requireRange("resourceRequests." + kind, request, 0, ResourceAmounts.MAX);
        if (limit != 0) {
            faults.requireRange("resourceLimits." + kind, limit, Math.max(request, leastLimit), ResourceAmounts.MAX);
        }
    }

    private static void checkProbe(String field, @Nullable Probe probe, Faults faults) {
        if (probe == null) {
            return;
        }
        if (probe.getCheck() instanceof HttpCheck http) {
            faults.requireRange(field + ".httpGet.port", http.getPort(), 1, 65535);
            if (!URL_PATH.matcher(http.getPath()).matches()) {
                faults.invalid(field + ".httpGet.path", "must start with / and be at most 256 characters of a URL");
            }
        } else if (probe.getCheck() instanceof TcpCheck tcp) {
            faults.requireRange(field + ".tcpSocket.port", tcp.getPort(), 1, 65535);
        } else if (probe.getCheck() instanceof ExecCheck exec) {
            checkCommand(field + ".exec.command", exec.getCommand(), faults);
        }
        faults.requireRange(field + ".initialDelaySeconds", probe.getInitialDelaySeconds(), 0, MAX_PROBE_SECONDS);
        faults.requireRange(field + ".periodSeconds", probe.getPeriodSeconds(), 1, MAX_PROBE_SECONDS);
        faults.requireRange(field + ".timeoutSeconds", probe.getTimeoutSeconds(), 1, MAX_PROBE_SECONDS);
        faults.requireRange(field + ".failureThreshold", probe.getFailureThreshold(), 1, 10_000);
    }
}
