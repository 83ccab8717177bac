package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Caller;
import dev.stark.api.node.NodeRoutes;
import dev.stark.api.pod.Removals.Setting;
import dev.stark.domain.container.Containers;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pack.SemanticVersions;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.Json;
import dev.stark.schemas.Wire;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a service's next template from its present one. The removals come first, and what neither part names stays. */
public final class TemplateChange {
    private final WorkloadRequest set;
    private final Removals remove;
    private final String namespace;
    private final Caller caller;
    private final ReadModels reads;

    public TemplateChange(
            @Nullable WorkloadRequest set,
            @Nullable Removals remove,
            String namespace,
            Caller caller,
            ReadModels reads) {
        this.set = set == null ? Json.convert(Json.object(), WorkloadRequest.class) : set;
        this.remove = requireNonNullElse(remove, Removals.NONE);
        this.namespace = namespace;
        this.caller = caller;
        this.reads = reads;
    }

    /** @throws Refusal if the change does not fit this template */
    public PodSpec applyTo(PodSpec present) {
        Faults faults = new Faults();
        refuseWhatCannotChange(faults);
        Set<Setting> unset = remove.settings(faults);
        Refusal.ifAny(faults);
        PodSpec spec = Wire.decode(PodSpec.class, Wire.encode(present));
        List<Container> containers = new ArrayList<>(List.of(Containers.first(spec)));
        containers.addAll(spec.getOtherContainers());
        containers.forEach(ContainerChange::makeEditable);
        ContainerChange change = new ContainerChange(set, remove, unset, faults);
        Container chosen = choose(containers, change);

        change.removeSecrets(set.containerName() == null ? containers : List.of(chosen));
        changePack(spec, chosen, faults);
        change.applyTo(chosen, containers.get(0));
        containers.forEach(container -> changeSharedLifecycle(container.getLifecycle(), faults));
        Containers.setFirst(spec, containers.get(0));
        changePlacement(spec, unset, faults);
        changeRequests(spec, unset);

        check(spec, containers, faults);
        Refusal.ifAny(faults);
        bindNewVolumes(spec, present);
        return spec;
    }

    private void refuseWhatCannotChange(Faults faults) {
        if (Stream.of(
                        set.namespace(),
                        set.name(),
                        set.visibility(),
                        set.runtime(),
                        set.containers(),
                        set.initContainers())
                .anyMatch(Objects::nonNull)) {
            faults.unsupported(
                    "set",
                    "cannot have namespace, name, visibility, runtime, containers or initContainers; to change a container, give its containerName");
        }
        if (Stream.of(set.replicas(), set.strategy(), set.stopped()).anyMatch(Objects::nonNull)) {
            faults.unsupported(
                    "set", "cannot have replicas, strategy or stopped; give replicas, strategy or status beside it");
        }
        set.checkServiceRestarts(faults);
    }

    private Container choose(List<Container> containers, ContainerChange change) {
        String name = set.containerName();
        String names =
                String.join(", ", containers.stream().map(Container::getName).toList());
        if (name == null && containers.size() > 1 && change.needsOneContainer()) {
            throw Refusal.invalid(
                    "containerName", "is required, as the service has several; give --container and one of " + names);
        }
        return containers.stream()
                .filter(container -> name == null || container.getName().equals(name))
                .findFirst()
                .orElseThrow(() -> Refusal.invalid("containerName", "must be one of " + names));
    }

    /** A pack takes the place of a command or an image, and the other way round. */
    private void changePack(PodSpec spec, Container container, Faults faults) {
        PackRef present = spec.getPack();
        String name = set.packName() == null && present != null ? present.getName() : set.packName();
        if (set.packName() == null && set.packVersion() == null) {
            if (set.command() != null || set.image() != null) {
                spec.setPack(null);
            }
        } else if (name == null || set.command() != null || set.image() != null) {
            faults.invalid(
                    "packName",
                    name == null
                            ? "is required with packVersion, as the service runs no pack"
                            : "cannot be given with a command or an image");
        } else {
            NameRule.PACK.check("packName", name, faults);
            Optional.ofNullable(set.packVersion())
                    .ifPresent(version -> SemanticVersions.check("packVersion", version, faults));
            Refusal.ifAny(faults);
            spec.setPack(WorkloadRequest.findPack(reads.state(), name, set.packVersion()));
            container.setCommand(List.of());
            container.getProcess().setImage(null);
            container.getLifecycle().setStopSignal(PodLifecycle.STOP_SIGNAL);
        }
        if (spec.getPack() != null && set.stopSignal() != null) {
            faults.invalid(
                    "stopSignal", "cannot be given with a pack, which learns of its end through context.onShutdown");
        }
    }

    private void changeSharedLifecycle(Lifecycle lifecycle, Faults faults) {
        Optional.ofNullable(set.terminationGracePeriodSeconds()).ifPresent(lifecycle::setGraceSeconds);
        Optional.ofNullable(set.onChange()).ifPresent(action -> PodRules.setOnChange(action, lifecycle, faults));
    }

    private void changePlacement(PodSpec spec, Set<Setting> unset, Faults faults) {
        if (unset.contains(Setting.NODE)) {
            spec.setNodeId(null);
        }
        if (unset.contains(Setting.FS_GROUP)) {
            spec.setFsGroup(null);
        }
        Optional.ofNullable(set.nodeId())
                .ifPresent(
                        node -> spec.setNodeId(NodeRoutes.resolve(reads, node).getId()));
        Optional.ofNullable(set.fsGroup()).ifPresent(spec::setFsGroup);
        Optional.ofNullable(set.priority()).ifPresent(spec::setPriority);
        spec.setLabels(merged("labels", spec.getLabels(), remove.labels(), set.labels(), faults));
        WorkloadRequest.Scheduling scheduling = set.scheduling();
        spec.setNodeSelector(merged(
                "nodeSelector",
                spec.getNodeSelector(),
                remove.nodeSelector(),
                scheduling == null ? null : scheduling.nodeSelector(),
                faults));
    }

    private static Map<String, String> merged(
            String field,
            Map<String, String> present,
            @Nullable List<String> removed,
            @Nullable Map<String, String> given,
            Faults faults) {
        Map<String, String> labels = new TreeMap<>(present);
        ContainerChange.removeEach(field, removed, name -> labels.remove(name) != null, faults);
        labels.putAll(requireNonNullElse(given, Map.of()));
        return NameRule.checkLabels(field, labels, faults);
    }

    /** The spec has only the sum of its containers' requests, so a limit bears on it only where there is one container. */
    private void changeRequests(PodSpec spec, Set<Setting> unset) {
        WorkloadRequest.Amount given = requireNonNullElse(set.resourceRequests(), new WorkloadRequest.Amount(0, 0));
        Resources requests = spec.getRequests();
        boolean alone = spec.getOtherContainers().isEmpty();
        requests.setCpu(request(
                given.cpu(),
                unset.contains(Setting.CPU) ? 0 : requests.getCpu(),
                alone ? spec.getLifecycle().getCpuLimit() : 0));
        requests.setMemory(request(
                given.memory(),
                unset.contains(Setting.MEMORY) ? 0 : requests.getMemory(),
                alone ? spec.getLifecycle().getMemoryLimit() : 0));
    }

    /** As at creation, a limit without a request is the request too. One that is lowered takes the request down with it. */
    private static long request(long given, long present, long limit) {
        if (given != 0) {
            return given;
        }
        return limit != 0 && (present == 0 || present > limit) ? limit : present;
    }

    private static void check(PodSpec spec, List<Container> containers, Faults faults) {
        if (spec.getPack() == null && !Containers.haveImages(spec)) {
            PodRules.checkCommand("command", spec.getCommand(), faults);
        }
        if (containers.size() == 1) {
            PodRules.check(containers.get(0), spec.getRequests(), faults);
        } else {
            containers.forEach(container -> PodRules.check(container, ResourceAmounts.none(), faults));
            faults.requireRange(
                    "resourceRequests.cpu", spec.getRequests().getCpu(), 0, ResourceAmounts.MAX * containers.size());
            faults.requireRange(
                    "resourceRequests.memory",
                    spec.getRequests().getMemory(),
                    0,
                    ResourceAmounts.MAX * containers.size());
        }
        if (spec.getNodeId() == null && !Volumes.namesIn(spec).isEmpty()) {
            faults.required("nodeId", "is required with a volume, which lives on one node; give --node");
        }
        PodRules.check(spec, faults);
    }

    /** A mount that stays keeps what was recorded of its volume when it was named. */
    private void bindNewVolumes(PodSpec spec, PodSpec present) {
        UUID nodeId = spec.getNodeId();
        if (nodeId == null) {
            return;
        }
        List<VolumeMount> kept =
                nodeId.equals(present.getNodeId()) ? Containers.mounts(present).toList() : List.of();
        Containers.mounts(spec)
                .filter(mount -> mount.getVolume() != null && !kept.contains(mount))
                .forEach(mount -> WorkloadRequest.bind(
                        mount, NodeRoutes.resolve(reads, nodeId.toString()), namespace, caller, reads.state()));
    }
}
