package dev.stark.api.pod;

import dev.stark.api.gateway.Presence;
import dev.stark.domain.Rejections;
import dev.stark.domain.pod.PodLife;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.PodView;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.SecretBinding;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;

/** A pod as callers see it: the log's record, overlaid with whether its node is online. */
public final class PodPresenter {
    private final Presence presence;

    public PodPresenter(Presence presence) {
        this.presence = presence;
    }

    public static String nameOf(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }

    public PodView view(Pod pod) {
        Optional<Owner> owner = Optional.ofNullable(pod.getOwner());
        Optional<Placement> node = Optional.ofNullable(pod.getPlacement());
        PodCondition condition = pod.getCondition();
        PodSpec spec = pod.getSpec();
        return new PodView(
                pod.getId(),
                pod.getNamespace(),
                owner.map(Owner::getServiceId).orElse(null),
                owner.map(Owner::getServiceName).orElse(null),
                spec.getCommand(),
                null,
                null,
                node.map(Placement::getNodeId).orElse(null),
                node.map(Placement::getNodeName).orElse(null),
                nameOf(status(pod)),
                message(pod).orElse(null),
                condition.getRestarts(),
                condition.getIsolation() == Isolation.UNKNOWN ? null : nameOf(condition.getIsolation()),
                spec.getSecrets().stream().map(SecretBinding::getSecret).toList(),
                pod.getHeld().stream()
                        .map(held -> new HeldVersion(held.getSecretId(), held.getName(), held.getVersion()))
                        .toList(),
                spec.getPriority(),
                new TreeMap<>(spec.getLabels()),
                pod.getCreatedBy(),
                pod.getCreatedAt(),
                pod.getStartedAt(),
                pod.getStoppedAt());
    }

    public PodStatus status(Pod pod) {
        return PodLife.isLive(pod) && offlineNode(pod).isPresent()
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
                .filter(node -> !PodLife.isFinished(pod) && !presence.isOnline(node.getNodeId()));
    }
}
