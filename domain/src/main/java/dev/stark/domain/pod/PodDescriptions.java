package dev.stark.domain.pod;

import static dev.stark.domain.decision.EventDescription.describe;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.SecretNames;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodExecuted;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;
import java.util.stream.Stream;

/** Pods and their events, as {@code stark audit} shows them. */
public final class PodDescriptions {
    private PodDescriptions() {}

    /** The program without its arguments, the image or the pack. */
    public static String program(PodSpec spec) {
        PackRef pack = spec.getPack();
        Image image = spec.getProcess().getImage();
        if (image != null) {
            return "image " + image.getReference();
        }
        return pack == null ? spec.getCommand().get(0) : "pack " + pack.getName() + " " + pack.getVersion();
    }

    static ResourceSummary summarise(Pod pod) {
        Owner owner = pod.getOwner();
        Placement placement = pod.getPlacement();
        return ResourceSummary.of(pod.getNamespace(), pod.getId().toString())
                .with("status", EnumNames.of(pod.getCondition().getStatus()))
                .with("service", owner == null ? null : owner.getServiceName())
                .with("node", placement == null ? null : placement.getNodeName())
                .with("holds", PodLifecycle.isFinished(pod) ? null : versions(pod.getHeld()));
    }

    static EventDescription created(PodCreated body) {
        PodSpec spec = body.getSpec();
        return describe(spec.getLocalRun() ? "pod.run" : "pod.created", program(spec), "pod/" + body.getPodId())
                .alsoAbout("service", Stream.ofNullable(body.getOwner()).map(Owner::getServiceName))
                .alsoAbout(Bindings.secretsOf(spec).stream().map(SecretNames::resourceOf));
    }

    static EventDescription scheduled(PodScheduled body) {
        String node = body.getPlacement().getNodeName();
        return describe(
                "pod.scheduled", "its secrets are sent to node " + node, "pod/" + body.getPodId(), "node/" + node);
    }

    static EventDescription conditionChanged(PodConditionChanged body) {
        PodCondition condition = body.getCondition();
        return describe("pod." + EnumNames.of(condition.getStatus()), condition.getMessage(), "pod/" + body.getPodId());
    }

    static EventDescription secretsApplied(PodSecretsApplied body) {
        return describe("pod.delivered", versions(body.getHeld()), "pod/" + body.getPodId())
                .alsoAbout(body.getHeld().stream().map(HeldSecret::getName).map(SecretNames::resourceOf));
    }

    static EventDescription executed(PodExecuted body) {
        ArrayNode json = JsonNodeFactory.instance.arrayNode();
        body.getCommand().forEach(json::add);
        String where = body.getContainer() == null ? "" : " in container " + body.getContainer();
        return describe("pod.exec", json + where + (body.getInput() ? " with input" : ""), "pod/" + body.getPodId());
    }

    private static String versions(List<HeldSecret> held) {
        return held.stream()
                .map(secret -> secret.getName() + " v" + secret.getVersion())
                .collect(joining(", "));
    }
}
