package dev.stark.gateway;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.SecretNames;
import dev.stark.events.command.Refusal;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.pod.ContainerCondition;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.Rollout;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what a node says of a pod into a command. The decider checks that the pod is that node's. */
public final class PodReports {
    private static final int MAX_MESSAGE_LENGTH = 1024;

    /** The report of a node that has no link. */
    public record Request(
            @Nullable UUID podId,
            @Nullable String namespace,
            @Nullable String status,
            @Nullable String message,
            @Nullable List<HeldVersion> held) {
        /** @throws Refusal with all the faults so far */
        public ReportPod command(UUID nodeId, UUID pod, String podNamespace, Faults faults) {
            ToServer.Status said = EnumNames.parse("status", status, ToServer.Status.RUNNING, faults);
            Refusal.ifAny(faults);
            return commandOf(
                            nodeId,
                            Isolation.NONE,
                            new ToServer.Report(
                                    pod,
                                    podNamespace,
                                    said,
                                    requireNonNullElse(message, ""),
                                    0,
                                    said == ToServer.Status.RUNNING,
                                    ToServer.Turn.SETTLED,
                                    "",
                                    false,
                                    List.of(),
                                    requireNonNullElse(held, List.of()),
                                    null,
                                    null))
                    .orElseThrow(() -> Refusal.invalid(
                            "held", "must be the delivery's secrets, each with secretId, name and version"));
        }
    }

    private PodReports() {}

    /** Empty if the report is malformed. */
    static Optional<ReportPod> commandOf(UUID nodeId, Isolation sandbox, ToServer.Report report) {
        if (!NameRule.DNS_LABEL.accepts(report.namespace())
                || report.held().size() > Bindings.MAX_SECRETS
                || !report.held().stream()
                        .allMatch(held ->
                                held.secretId() != null && held.name() != null && SecretNames.isValid(held.name()))) {
            return Optional.empty();
        }
        ToServer.Images images = report.images();
        PodCondition condition = new PodCondition(
                PodStatus.valueOf(report.status().name()),
                bounded(report.message()),
                report.restarts(),
                images != null ? Isolation.PODMAN : report.sandboxed() ? sandbox : Isolation.NONE,
                report.ready(),
                bounded(report.lastExit()),
                Stream.of("cpu", "memory")
                        .filter(report.notEnforced()::contains)
                        .toList(),
                Rollout.valueOf(report.turn().name()),
                report.exitCode(),
                images == null || images.address() == null ? null : bounded(images.address()),
                images == null ? List.of() : containersOf(images));
        List<HeldSecret> held = report.held().stream()
                .map(version -> new HeldSecret(version.secretId(), version.name(), version.version()))
                .toList();
        return Optional.of(new ReportPod(report.podId(), nodeId, condition, held));
    }

    private static List<ContainerCondition> containersOf(ToServer.Images images) {
        return images.containers().stream()
                .limit(PodRules.MAX_CONTAINERS)
                .map(container -> new ContainerCondition(
                        bounded(container.name()),
                        PodStatus.valueOf(container.status().name()),
                        container.ready(),
                        container.restarts(),
                        bounded(container.lastExit())))
                .toList();
    }

    private static String bounded(String text) {
        return text.substring(0, Math.min(text.length(), MAX_MESSAGE_LENGTH));
    }
}
