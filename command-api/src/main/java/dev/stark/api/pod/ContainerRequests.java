package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.container.Containers;
import dev.stark.domain.container.ImageName;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.PodField;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.Port;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.PullPolicy;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.VolumeMount;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the containers of a {@link WorkloadRequest}. */
public final class ContainerRequests {
    private static final Map<String, PodField> FIELDS = new TreeMap<>(Map.of(
            "metadata.name", PodField.NAME,
            "metadata.uid", PodField.UID,
            "spec.nodeName", PodField.NODE_NAME,
            "status.podIP", PodField.POD_IP,
            "status.hostIP", PodField.HOST_IP));

    /** It has one source: a volume's name, the name of an empty directory, or a path of the node. */
    public record Mount(
            @Nullable String name,
            @Nullable String emptyDir,
            @Nullable String hostPath,
            @Nullable String mountPath,
            @Nullable String subPath,
            boolean readOnly) {}

    public record PortRequest(
            int containerPort,
            @Nullable String protocol,
            @Nullable String name,
            @Nullable Integer hostPort) {}

    private enum Protocol {
        TCP,
        UDP
    }

    private final Lifecycle shared;
    private final Faults faults;

    /** @param shared has the settings that are the same for all containers */
    ContainerRequests(Lifecycle shared, Faults faults) {
        this.shared = shared;
        this.faults = faults;
    }

    /** Sets the containers, and what they request together. Init containers run alone, so only the largest counts. */
    void fill(PodSpec spec, WorkloadRequest pod) {
        Containers.setFirst(spec, container(pod, false));
        List<Container> others = new ArrayList<>();
        Resources total = requestsOf(pod);
        for (WorkloadRequest request : orEmpty(pod.containers())) {
            others.add(nested(request, false));
            total = ResourceAmounts.plus(total, requestsOf(request));
        }
        for (WorkloadRequest request : orEmpty(pod.initContainers())) {
            others.add(nested(request, true));
            total.setCpu(Math.max(total.getCpu(), requestsOf(request).getCpu()));
            total.setMemory(Math.max(total.getMemory(), requestsOf(request).getMemory()));
        }
        total.setPods(1L);
        spec.setOtherContainers(others);
        spec.setRequests(total);
    }

    private Container nested(WorkloadRequest request, boolean init) {
        String field = init ? "initContainers" : "containers";
        if (Stream.of(
                        request.namespace(),
                        request.packName(),
                        request.packVersion(),
                        request.pullSecrets(),
                        request.restartPolicy(),
                        request.onChange(),
                        request.terminationGracePeriodSeconds(),
                        request.nodeId(),
                        request.labels(),
                        request.scheduling(),
                        request.priority(),
                        request.containers(),
                        request.initContainers(),
                        request.fsGroup(),
                        request.runtime(),
                        request.stdin(),
                        request.terminal(),
                        request.name(),
                        request.replicas(),
                        request.visibility(),
                        request.strategy(),
                        request.stopped())
                .anyMatch(Objects::nonNull)) {
            faults.unsupported(
                    field,
                    "take only a container's fields; its name is containerName, and the pod's settings go beside the list");
        }
        if (request.containerName() == null) {
            faults.required(field + ".containerName", "is required");
        }
        return container(request, init);
    }

    private Container container(WorkloadRequest request, boolean init) {
        if (request.packName() == null && request.image() == null) {
            PodRules.checkCommand("command", orEmpty(request.command()), faults);
        }
        Container container = new Container(
                NameRule.DNS_LABEL.check(
                        "containerName", requireNonNullElse(request.containerName(), Containers.MAIN), faults),
                init,
                orEmpty(request.command()),
                new TreeMap<>(requireNonNullElse(request.env(), Map.of())),
                bindings(request),
                mounts(request),
                lifecycle(request),
                new ProcessSettings(
                        image(request),
                        request.runAsUser(),
                        request.runAsGroup(),
                        orEmpty(request.ports()).stream().map(this::port).toList(),
                        fieldEnv(request)));
        PodRules.check(container, requestsOf(request), faults);
        return container;
    }

    private Lifecycle lifecycle(WorkloadRequest request) {
        WorkloadRequest.Amount limits = limitsOf(request);
        String signal = request.stopSignal();
        return new Lifecycle(
                shared.getRestartPolicy(),
                ProbeRequest.parse("startupProbe", request.startupProbe(), faults),
                ProbeRequest.parse("livenessProbe", request.livenessProbe(), faults),
                ProbeRequest.parse("readinessProbe", request.readinessProbe(), faults),
                limits.cpu(),
                limits.memory(),
                shared.getOnChange(),
                shared.getSignal(),
                signal != null
                        ? signal.replaceFirst("^SIG", "")
                        : request.image() == null ? PodLifecycle.STOP_SIGNAL : "",
                shared.getGraceSeconds());
    }

    private @Nullable Image image(WorkloadRequest request) {
        String reference = request.image();
        if (reference == null) {
            if (request.args() != null
                    || request.imagePullPolicy() != null
                    || request.workingDir() != null
                    || request.runAsNonRoot()
                    || request.readOnlyRootFilesystem()) {
                faults.required(
                        "image",
                        "is required with args, imagePullPolicy, workingDir, runAsNonRoot or readOnlyRootFilesystem");
            }
            return null;
        }
        PullPolicy usual =
                ImageName.parse(reference).map(ImageName::defaultPullPolicy).orElse(PullPolicy.ALWAYS);
        return new Image(
                reference,
                EnumNames.parse("imagePullPolicy", request.imagePullPolicy(), usual, faults),
                orEmpty(request.args()),
                request.workingDir(),
                request.runAsNonRoot(),
                request.readOnlyRootFilesystem());
    }

    Port port(PortRequest port) {
        boolean udp = EnumNames.parse("ports.protocol", port.protocol(), Protocol.TCP, faults) == Protocol.UDP;
        return new Port(port.containerPort(), udp, port.name(), port.hostPort());
    }

    Map<String, PodField> fieldEnv(WorkloadRequest request) {
        Map<String, PodField> variables = new TreeMap<>();
        requireNonNullElse(request.fieldEnv(), Map.<String, String>of())
                .forEach((name, path) -> variables.put(name, FIELDS.getOrDefault(path, PodField.UNKNOWN)));
        if (variables.containsValue(PodField.UNKNOWN)) {
            faults.invalid("fieldEnv", "each value must be one of " + String.join(", ", FIELDS.keySet()));
        }
        return variables;
    }

    List<SecretBinding> bindings(WorkloadRequest request) {
        Set<SecretBinding> bindings = new LinkedHashSet<>();
        orEmpty(request.secrets())
                .forEach(secret -> bindings.add(Bindings.whole(NameRule.SECRET.check("secrets", secret, faults))));
        orEmpty(request.secretEnv()).forEach(variable -> bindings.add(variable.binding(faults)));
        orEmpty(request.secretEnvFrom()).forEach(variables -> bindings.add(variables.binding(faults)));
        orEmpty(request.secretMounts()).forEach(files -> bindings.add(files.binding(faults)));
        orEmpty(request.pullSecrets())
                .forEach(secret -> bindings.add(Bindings.pull(NameRule.SECRET.check("pullSecrets", secret, faults))));
        return List.copyOf(bindings);
    }

    List<VolumeMount> mounts(WorkloadRequest request) {
        List<VolumeMount> mounts = new ArrayList<>();
        orEmpty(request.volumeMounts()).forEach(mount -> mounts.add(mount(mount)));
        orEmpty(request.emptyDirs())
                .forEach(path -> mounts.add(VolumeMount.newBuilder()
                        .setMountPath(MountPath.check("emptyDirs", path, faults))
                        .build()));
        return mounts;
    }

    private VolumeMount mount(Mount mount) {
        long sources = Stream.of(mount.name(), mount.emptyDir(), mount.hostPath())
                .filter(Objects::nonNull)
                .count();
        if (sources > 1) {
            faults.invalid("volumeMounts", "each needs just one of name, emptyDir and hostPath");
        }
        return new VolumeMount(
                mount.name() == null && sources > 0
                        ? null
                        : NameRule.DNS_LABEL.check("volumeMounts.name", mount.name(), faults),
                MountPath.check("volumeMounts.mountPath", mount.mountPath(), faults),
                false,
                false,
                mount.emptyDir() == null
                        ? null
                        : NameRule.DNS_LABEL.check("volumeMounts.emptyDir", mount.emptyDir(), faults),
                mount.hostPath(),
                mount.subPath(),
                mount.readOnly() || mount.hostPath() != null);
    }

    /** As in Kubernetes, a limit without a request is the request too. */
    private static Resources requestsOf(WorkloadRequest request) {
        WorkloadRequest.Amount limits = limitsOf(request);
        WorkloadRequest.Amount given = requireNonNullElse(request.resourceRequests(), limits);
        return new Resources(
                given.cpu() == 0 ? limits.cpu() : given.cpu(),
                given.memory() == 0 ? limits.memory() : given.memory(),
                0L);
    }

    static WorkloadRequest.Amount limitsOf(WorkloadRequest request) {
        return requireNonNullElse(request.resourceLimits(), new WorkloadRequest.Amount(0, 0));
    }

    static <T> List<T> orEmpty(@Nullable List<T> list) {
        return requireNonNullElse(list, List.of());
    }
}
