package dev.stark.domain;

import dev.stark.domain.cluster.ClusterCommands;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.external.ExternalServices;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.node.Nodes;
import dev.stark.domain.pack.Packs;
import dev.stark.domain.pod.PodCommands;
import dev.stark.domain.pod.PodEvents;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.service.Services;
import dev.stark.domain.token.Tokens;
import dev.stark.domain.volume.Volumes;

/** The list of the features. A new one is added here. */
public final class Features {
    private Features() {}

    /** A replay lists the kinds of resource in this order. */
    public static Handlers register() {
        Handlers on = new Handlers();
        Namespaces.register(on);
        Secrets.register(on);
        Services.register(on);
        PodCommands.register(on);
        PodEvents.register(on);
        ExternalServices.register(on);
        Nodes.register(on);
        Volumes.register(on);
        Packs.register(on);
        Tokens.register(on);
        ClusterCommands.register(on);
        NamespaceDeletion.register(on);
        ApplySteps.register(on);
        on.requireComplete();
        on.requireNamespacedKindsComplete(NamespaceDeletion.BUILT_IN);
        return on;
    }
}
