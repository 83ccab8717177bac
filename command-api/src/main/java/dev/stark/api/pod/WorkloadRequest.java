package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Caller;
import dev.stark.api.node.NodeRoutes;
import dev.stark.domain.container.Containers;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pack.Packs;
import dev.stark.domain.pack.SemanticVersions;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.TerminalSize;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Interaction;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.service.Strategy;
import dev.stark.schemas.volume.Volume;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The body that creates a pod or a service. The fields from {@code replicas} on are a service's alone. An entry of {@code containers} or
 * {@code initContainers} is a body too, with only the fields that {@link ContainerRequests} reads.
 */
public record WorkloadRequest(
        @Nullable String namespace,
        @Nullable List<String> command,
        @Nullable String packName,
        @Nullable String packVersion,
        @Nullable Map<String, String> env,
        @Nullable List<String> secrets,
        @Nullable List<BindingRequests.Variable> secretEnv,
        @Nullable List<BindingRequests.Variables> secretEnvFrom,
        @Nullable List<BindingRequests.Directory> secretMounts,
        @Nullable List<String> pullSecrets,
        @Nullable List<ContainerRequests.Mount> volumeMounts,
        @Nullable List<String> emptyDirs,
        @Nullable String restartPolicy,
        @Nullable String onChange,
        @Nullable String stopSignal,
        @Nullable Integer terminationGracePeriodSeconds,
        @Nullable ProbeRequest startupProbe,
        @Nullable ProbeRequest livenessProbe,
        @Nullable ProbeRequest readinessProbe,
        @Nullable String nodeId,
        @Nullable Map<String, String> labels,
        @Nullable Scheduling scheduling,
        @Nullable Amount resourceRequests,
        @Nullable Amount resourceLimits,
        @Nullable Integer priority,
        @Nullable String image,
        @Nullable List<String> args,
        @Nullable String imagePullPolicy,
        @Nullable String workingDir,
        @Nullable Integer runAsUser,
        @Nullable Integer runAsGroup,
        boolean runAsNonRoot,
        boolean readOnlyRootFilesystem,
        @Nullable List<ContainerRequests.PortRequest> ports,
        @Nullable Map<String, String> fieldEnv,
        @Nullable String containerName,
        @Nullable List<WorkloadRequest> containers,
        @Nullable List<WorkloadRequest> initContainers,
        @Nullable Integer fsGroup,
        @Nullable String runtime,
        @Nullable Boolean stdin,
        @Nullable Terminal terminal,
        @Nullable String name,
        @Nullable Integer replicas,
        @Nullable String visibility,
        @Nullable String strategy,
        @Nullable Boolean stopped) {

    /** @throws Refusal with all the faults so far, or if the node, a volume or the pack is unknown */
    public PodSpec spec(String podNamespace, RestartPolicy byDefault, Caller caller, ReadModels reads, Faults faults) {
        PodSpec spec = parse(byDefault, reads, true, faults);
        bindVolumes(spec, podNamespace, caller, reads);
        return spec;
    }

    /** For a caller that finds the volumes itself, and so needs no node to be named. */
    public PodSpec unbound(RestartPolicy byDefault, ReadModels reads, Faults faults) {
        return parse(byDefault, reads, false, faults);
    }

    /** @throws Refusal if the pod's node lacks one of its volumes */
    public void bindVolumes(PodSpec spec, String podNamespace, Caller caller, ReadModels reads) {
        if (nodeId != null) {
            Node node = NodeRoutes.resolve(reads, nodeId);
            Containers.mounts(spec).forEach(mount -> bind(mount, node, podNamespace, caller, reads.state()));
        }
    }

    private PodSpec parse(RestartPolicy byDefault, ReadModels reads, boolean volumesNeedNode, Faults faults) {
        PodSpec spec = PodRules.specOf(List.of());
        checkPack(faults);
        Lifecycle shared = spec.getLifecycle();
        shared.setRestartPolicy(EnumNames.parse("restartPolicy", restartPolicy, byDefault, faults));
        shared.setGraceSeconds(requireNonNullElse(terminationGracePeriodSeconds, PodLifecycle.GRACE_SECONDS));
        PodRules.setOnChange(onChange, shared, faults);
        new ContainerRequests(shared, faults).fill(spec, this);
        if (volumesNeedNode && nodeId == null && !Volumes.namesIn(spec).isEmpty()) {
            faults.required("nodeId", "is required with a volume, which lives on one node; give --node");
        }
        spec.setFsGroup(fsGroup);
        spec.setInteraction(interaction(faults));
        RuntimeChoice.check(runtime, spec, faults);
        spec.setNodeSelector(NameRule.checkLabels(
                "scheduling.nodeSelector", scheduling == null ? null : scheduling.nodeSelector(), faults));
        spec.setLabels(NameRule.checkLabels("labels", labels, faults));
        spec.setPriority(requireNonNullElse(priority, 0));
        PodRules.check(spec, faults);
        Refusal.ifAny(faults);

        if (packName != null) {
            spec.setPack(findPack(reads.state(), packName, packVersion));
        }
        if (nodeId != null) {
            spec.setNodeId(NodeRoutes.resolve(reads, nodeId).getId());
        }
        return spec;
    }

    /** The spec of a service's pods. */
    public PodSpec template(String podNamespace, Caller caller, ReadModels reads, Faults faults) {
        checkService(faults);
        return spec(podNamespace, RestartPolicy.ALWAYS, caller, reads, faults);
    }

    public void checkService(Faults faults) {
        faults.requireRange("replicas", requireNonNullElse(replicas, 1), 0, Services.MAX_REPLICAS);
        checkServiceRestarts(faults);
    }

    void checkServiceRestarts(Faults faults) {
        if (restartPolicy != null && !restartPolicy.equals("always")) {
            faults.invalid("restartPolicy", "must be always for a service, which would replace a finished pod anyway");
        }
        if (requireNonNullElse(stdin, false)) {
            faults.unsupported("stdin", "is for a single pod; use 'stark pod exec -i' on a pod of the service");
        }
    }

    public Strategy strategy(Faults faults) {
        return EnumNames.parse("strategy", strategy, Strategy.ROLLING, faults);
    }

    public boolean isStopped() {
        return Boolean.TRUE.equals(stopped);
    }

    /** For a pod of its own. */
    public void refuseServiceFields(Faults faults) {
        BiConsumer<String, @Nullable Object> refuse = (field, value) -> {
            if (value != null) {
                faults.unsupported(field, "belongs to a service, not to a pod");
            }
        };
        refuse.accept("replicas", replicas);
        refuse.accept("strategy", strategy);
        refuse.accept("stopped", stopped);
    }

    /** @throws Refusal if it is the mount of a volume that the pod cannot have */
    static void bind(VolumeMount mount, Node node, String podNamespace, Caller caller, State state) {
        String volume = mount.getVolume();
        if (volume != null) {
            Optional<Volume> found = state.volumes().get(Table.key(node.getId(), volume));
            Refusal.ifPresent(Volumes.checkMount(volume, node, podNamespace, caller.seesAll(), state));
            Volumes.bind(mount, found.orElseThrow(() -> Refusal.of(Volumes.notFound(volume, node.getName()))));
        }
    }

    /** @param version null for the highest */
    static PackRef findPack(State state, String name, @Nullable String version) {
        return Packs.versions(name, state).stream()
                .map(Pack::getRef)
                .filter(ref -> version == null || ref.getVersion().equals(version))
                .findFirst()
                .orElseThrow(() ->
                        Refusal.notFound("pack", version == null ? name : name + "@" + version, State.CLUSTER_STREAM));
    }

    private @Nullable Interaction interaction(Faults faults) {
        if (!requireNonNullElse(stdin, false)) {
            if (terminal != null) {
                faults.invalid("terminal", "needs stdin");
            }
            return null;
        }
        if (packName != null) {
            faults.invalid("stdin", "cannot be given with a pack, which reads no input");
        }
        if (terminal == null) {
            return new Interaction(false, 0, 0);
        }
        faults.requireRange("terminal.columns", terminal.columns(), 1, TerminalSize.MAX);
        faults.requireRange("terminal.rows", terminal.rows(), 1, TerminalSize.MAX);
        return new Interaction(true, terminal.columns(), terminal.rows());
    }

    private void checkPack(Faults faults) {
        if (packName != null) {
            NameRule.PACK.check("packName", packName, faults);
        }
        if (packName != null && (command != null || image != null)) {
            faults.invalid(image == null ? "command" : "image", "cannot be given with a pack");
        }
        if (packName != null && runAsUser != null) {
            faults.invalid("runAsUser", "cannot be given with a pack");
        }
        if (packName != null && stopSignal != null) {
            faults.invalid(
                    "stopSignal", "cannot be given with a pack, which learns of its end through context.onShutdown");
        }
        if (packVersion != null) {
            SemanticVersions.check("packVersion", packVersion, faults);
            NameRule.PACK.check("packName", requireNonNullElse(packName, ""), faults);
        }
    }

    public record Terminal(int columns, int rows) {}

    public record Scheduling(@Nullable Map<String, String> nodeSelector) {}

    /** Millicores and megabytes; 0 is the same as leaving one out. */
    public record Amount(long cpu, long memory) {}
}
