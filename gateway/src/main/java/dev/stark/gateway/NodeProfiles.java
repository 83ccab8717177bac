package dev.stark.gateway;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.node.AgentFeature;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.node.Range;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks what a node says of itself. */
public final class NodeProfiles {

    private NodeProfiles() {}

    public static NodeProfile check(@Nullable Profile profile, Faults faults) {
        if (profile == null
                || Stream.of("node", Link.BROWSER, Link.SUBSCRIBER)
                        .noneMatch(type -> type.equals(profile.runtimeType()))) {
            faults.invalid("profile.runtimeType", "must be node, browser or subscriber");
            return new NodeProfile("", ResourceAmounts.none(), false, List.of(), null, null);
        }
        faults.requireRange("profile.cpu", profile.cpu(), 0, ResourceAmounts.MAX);
        faults.requireRange("profile.memory", profile.memory(), 0, ResourceAmounts.MAX);
        faults.requireRange("profile.pods", profile.pods(), 0, Link.MAX_PODS);
        return new NodeProfile(
                profile.runtimeType(),
                new Resources(profile.cpu(), profile.memory(), profile.pods()),
                profile.runsPacks(),
                // A later agent may have features that this server never asks for.
                AgentFeature.names().stream()
                        .filter(requireNonNullElse(profile.features(), List.<String>of())::contains)
                        .toList(),
                rangeOf(profile.ports()),
                rangeOf(profile.users()));
    }

    private static @Nullable Range rangeOf(Profile.@Nullable Range range) {
        return range == null ? null : new Range(range.first(), range.last());
    }
}
