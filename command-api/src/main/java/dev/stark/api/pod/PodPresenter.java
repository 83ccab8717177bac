package dev.stark.api.pod;

import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.SecretNames;
import dev.stark.gateway.NodePresence;
import dev.stark.protocol.ContainerView;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.MountView;
import dev.stark.protocol.PodView;
import dev.stark.protocol.PortView;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.ContainerCondition;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.SecretBinding;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A pod as callers see it: the log's record, overlaid with whether its node is online. */
public final class PodPresenter {
    private final NodePresence presence;

    public PodPresenter(NodePresence presence) {
        this.presence = presence;
    }

    public static List<MountView> mountsOf(PodSpec spec) {
        return Containers.mounts(spec)
                .flatMap(mount ->
                        Stream.ofNullable(mount.getVolume()).map(name -> new MountView(name, mount.getMountPath())))
                .distinct()
                .toList();
    }

    public static List<ContainerView> containersOf(PodSpec spec, List<ContainerCondition> conditions) {
        return Containers.of(spec).stream()
                .map(container -> view(
                        container,
                        conditions.stream()
                                .filter(reported -> reported.getName().equals(container.getName()))
                                .findFirst()))
                .toList();
    }

    private static ContainerView view(Container container, Optional<ContainerCondition> condition) {
        Optional<Image> image = Optional.ofNullable(container.getProcess().getImage());
        return new ContainerView(
                container.getName(),
                container.getInit(),
                image.map(Image::getReference).orElse(null),
                container.getCommand(),
                image.map(Image::getArgs).orElse(List.of()),
                container.getProcess().getPorts().stream()
                        .map(port -> new PortView(
                                port.getContainerPort(),
                                port.getUdp() ? "udp" : "tcp",
                                port.getName(),
                                port.getHostPort()))
                        .toList(),
                container.getSecrets().stream()
                        .map(SecretBinding::getSecret)
                        .filter(name -> !SecretNames.isConfigMap(name))
                        .distinct()
                        .toList(),
                condition.map(reported -> EnumNames.of(reported.getStatus())).orElse(null),
                condition.filter(ContainerCondition::getReady).isPresent(),
                condition.map(ContainerCondition::getRestarts).orElse(0),
                condition
                        .map(ContainerCondition::getLastExit)
                        .filter(how -> !how.isEmpty())
                        .orElse(null));
    }

    public boolean isReady(Pod pod) {
        return status(pod) == PodStatus.RUNNING && pod.getCondition().getReady();
    }

    public PodView view(Pod pod) {
        Optional<Owner> owner = Optional.ofNullable(pod.getOwner());
        Optional<Placement> node = Optional.ofNullable(pod.getPlacement());
        PodCondition condition = pod.getCondition();
        PodSpec spec = pod.getSpec();
        Optional<PackRef> pack = Optional.ofNullable(spec.getPack());
        return new PodView(
                pod.getId(),
                spec.getName(),
                pod.getNamespace(),
                owner.map(Owner::getServiceId).orElse(null),
                owner.map(Owner::getServiceName).orElse(null),
                spec.getCommand(),
                pack.map(PackRef::getId).orElse(null),
                pack.map(PackRef::getName).orElse(null),
                pack.map(PackRef::getVersion).orElse(null),
                mountsOf(spec),
                node.map(Placement::getNodeId).orElse(null),
                node.map(Placement::getNodeName).orElse(null),
                EnumNames.of(status(pod)),
                message(pod).orElse(null),
                isReady(pod),
                condition.getRestarts(),
                EnumNames.of(spec.getLifecycle().getRestartPolicy()),
                condition.getLastExit().isEmpty() ? null : condition.getLastExit(),
                spec.getLifecycle().getCpuLimit(),
                spec.getLifecycle().getMemoryLimit(),
                condition.getNotEnforced(),
                condition.getIsolation() == Isolation.UNKNOWN ? null : EnumNames.of(condition.getIsolation()),
                SecretNames.secretsAmong(Bindings.secretsOf(spec)),
                pod.getHeld().stream()
                        .filter(held -> !SecretNames.isConfigMap(held.getName()))
                        .map(held -> new HeldVersion(held.getSecretId(), held.getName(), held.getVersion()))
                        .toList(),
                spec.getPriority(),
                new TreeMap<>(spec.getLabels()),
                pod.getCreatedBy(),
                pod.getCreatedAt(),
                pod.getStartedAt(),
                pod.getStoppedAt(),
                condition.getExitCode(),
                condition.getAddress(),
                SecretNames.configMapsAmong(Bindings.secretsOf(spec)),
                containersOf(spec, condition.getContainers()));
    }

    public PodStatus status(Pod pod) {
        return PodLifecycle.isLive(pod) && offlineNode(pod).isPresent()
                ? PodStatus.UNKNOWN
                : pod.getCondition().getStatus();
    }

    public Optional<String> message(Pod pod) {
        return offlineNode(pod)
                .map(node -> "node " + Rejections.quote(node.getNodeName()) + " is offline")
                .or(() -> Optional.of(pod.getCondition().getMessage()).filter(message -> !message.isEmpty()));
    }

    private Optional<Placement> offlineNode(Pod pod) {
        return Optional.ofNullable(pod.getPlacement())
                .filter(node -> !PodLifecycle.isFinished(pod) && !presence.isOnline(node.getNodeId()));
    }
}
