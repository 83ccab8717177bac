package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.intake.Refusal;
import dev.stark.api.node.NodeRoutes;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodRules;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.SecretBinding;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The body that creates a pod or a service. The last three fields are a service's alone. */
public record WorkloadRequest(
        @Nullable String namespace,
        @Nullable List<String> command,
        @Nullable String packName,
        @Nullable String packVersion,
        @Nullable List<String> secrets,
        @Nullable String nodeId,
        @Nullable Map<String, String> labels,
        @Nullable Scheduling scheduling,
        @Nullable Requests resourceRequests,
        @Nullable Integer priority,
        @Nullable String name,
        @Nullable Integer replicas,
        @Nullable String visibility) {

    /** @throws Refusal with all the faults so far, or if the node is unknown */
    public PodSpec spec(ReadModels reads, Faults faults) {
        if (packName != null || packVersion != null) {
            faults.unsupported("packName", "this server runs no packs; give a command");
        }
        Requests requests = requireNonNullElse(resourceRequests, new Requests(null, null));
        PodSpec spec = new PodSpec(
                requireNonNullElse(command, List.of()),
                requireNonNullElse(secrets, List.<String>of()).stream()
                        .distinct()
                        .map(SecretBinding::new)
                        .toList(),
                null,
                NameRule.checkLabels(
                        "scheduling.nodeSelector", scheduling == null ? null : scheduling.nodeSelector(), faults),
                new Resources(requireNonNullElse(requests.cpu(), 0L), requireNonNullElse(requests.memory(), 0L), 1L),
                NameRule.checkLabels("labels", labels, faults),
                requireNonNullElse(priority, 0));
        PodRules.check(spec, faults);
        Refusal.ifAny(faults);
        if (nodeId != null) {
            spec.setNodeId(NodeRoutes.resolve(reads, nodeId).getId());
        }
        return spec;
    }

    public record Scheduling(@Nullable Map<String, String> nodeSelector) {}

    public record Requests(@Nullable Long cpu, @Nullable Long memory) {}
}
