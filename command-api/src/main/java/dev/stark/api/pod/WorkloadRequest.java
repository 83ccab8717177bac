package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Caller;
import dev.stark.api.node.NodeRoutes;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pack.Packs;
import dev.stark.domain.pack.SemanticVersions;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.volume.Volume;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The body that creates a pod or a service. The last three fields are a service's alone. */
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
        @Nullable List<Mount> volumeMounts,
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
        @Nullable String name,
        @Nullable Integer replicas,
        @Nullable String visibility) {

    /** @throws Refusal with all the faults so far, or if the node, a volume or the pack is unknown */
    public PodSpec spec(String podNamespace, RestartPolicy byDefault, Caller caller, ReadModels reads, Faults faults) {
        PodSpec spec = PodRules.specOf(orEmpty(command));
        checkProgram(faults);
        spec.setEnv(new TreeMap<>(requireNonNullElse(env, Map.of())));
        spec.setSecrets(bindings(faults));
        spec.setMounts(mounts(faults));
        Amount limits = requireNonNullElse(resourceLimits, new Amount(0, 0));
        spec.setLifecycle(new Lifecycle(
                EnumNames.parse("restartPolicy", restartPolicy, byDefault, faults),
                ProbeRequest.parse("startupProbe", startupProbe, faults),
                ProbeRequest.parse("livenessProbe", livenessProbe, faults),
                ProbeRequest.parse("readinessProbe", readinessProbe, faults),
                limits.cpu(),
                limits.memory(),
                OnChange.AUTO,
                "",
                requireNonNullElse(stopSignal, PodLifecycle.STOP_SIGNAL).replaceFirst("^SIG", ""),
                requireNonNullElse(terminationGracePeriodSeconds, PodLifecycle.GRACE_SECONDS)));
        PodRules.setOnChange(onChange, spec.getLifecycle(), faults);
        // As in Kubernetes, a limit without a request is the request too.
        Amount requests = requireNonNullElse(resourceRequests, limits);
        spec.setRequests(new Resources(
                requests.cpu() == 0 ? limits.cpu() : requests.cpu(),
                requests.memory() == 0 ? limits.memory() : requests.memory(),
                1L));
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
            Node node = NodeRoutes.resolve(reads, nodeId);
            spec.setNodeId(node.getId());
            for (VolumeMount mount : spec.getMounts()) {
                String volume = mount.getVolume();
                if (volume != null) {
                    Optional<Volume> found = reads.state().volumes().get(Table.key(node.getId(), volume));
                    Refusal.ifPresent(Volumes.checkMount(volume, node, podNamespace, caller.seesAll(), reads.state()));
                    Volumes.bind(mount, found.orElseThrow(() -> Refusal.of(Volumes.notFound(volume, node.getName()))));
                }
            }
        }
        return spec;
    }

    /** The spec of a service's pods. */
    public PodSpec template(String podNamespace, Caller caller, ReadModels reads, Faults faults) {
        faults.requireRange("replicas", requireNonNullElse(replicas, 1), 0, Services.MAX_REPLICAS);
        if (restartPolicy != null && !restartPolicy.equals("always")) {
            faults.invalid("restartPolicy", "must be always for a service, which would replace a finished pod anyway");
        }
        return spec(podNamespace, RestartPolicy.ALWAYS, caller, reads, faults);
    }

    /** @param version null for the highest */
    private static PackRef findPack(State state, String name, @Nullable String version) {
        return Packs.versions(name, state).stream()
                .map(Pack::getRef)
                .filter(ref -> version == null || ref.getVersion().equals(version))
                .findFirst()
                .orElseThrow(() ->
                        Refusal.notFound("pack", version == null ? name : name + "@" + version, State.CLUSTER_STREAM));
    }

    private void checkProgram(Faults faults) {
        if (packName == null) {
            PodRules.checkCommand("command", orEmpty(command), faults);
        } else {
            NameRule.PACK.check("packName", packName, faults);
        }
        if (packName != null && command != null) {
            faults.invalid("command", "cannot be given with a pack");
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

    private List<SecretBinding> bindings(Faults faults) {
        Set<SecretBinding> bindings = new LinkedHashSet<>();
        orEmpty(secrets)
                .forEach(secret -> bindings.add(Bindings.whole(NameRule.SECRET.check("secrets", secret, faults))));
        orEmpty(secretEnv).forEach(variable -> bindings.add(variable.binding(faults)));
        orEmpty(secretEnvFrom).forEach(variables -> bindings.add(variables.binding(faults)));
        orEmpty(secretMounts).forEach(files -> bindings.add(files.binding(faults)));
        orEmpty(pullSecrets)
                .forEach(secret -> bindings.add(Bindings.pull(NameRule.SECRET.check("pullSecrets", secret, faults))));
        return List.copyOf(bindings);
    }

    private List<VolumeMount> mounts(Faults faults) {
        List<VolumeMount> mounts = new ArrayList<>();
        orEmpty(volumeMounts)
                .forEach(mount -> mounts.add(new VolumeMount(
                        NameRule.DNS_LABEL.check("volumeMounts.name", mount.name(), faults),
                        MountPath.check("volumeMounts.mountPath", mount.mountPath(), faults),
                        false,
                        false)));
        if (!mounts.isEmpty() && nodeId == null) {
            faults.required("nodeId", "is required with a volume, which lives on one node; give --node");
        }
        orEmpty(emptyDirs)
                .forEach(path ->
                        mounts.add(new VolumeMount(null, MountPath.check("emptyDirs", path, faults), false, false)));
        return mounts;
    }

    private static <T> List<T> orEmpty(@Nullable List<T> list) {
        return requireNonNullElse(list, List.of());
    }

    public record Mount(@Nullable String name, @Nullable String mountPath) {}

    public record Scheduling(@Nullable Map<String, String> nodeSelector) {}

    /** Millicores and megabytes; 0 is the same as leaving one out. */
    public record Amount(long cpu, long memory) {}
}
