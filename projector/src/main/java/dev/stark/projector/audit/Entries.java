package dev.stark.projector.audit;

import dev.stark.domain.Features;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.state.State;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.ReplayedItem;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.Event;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;

/** Turns events and replayed state into the audit trail's records. The words are each feature's own, in the domain. */
public final class Entries {
    private final Handlers features = Features.register();

    public AuditEntry of(Event event) {
        EventDescription description = features.descriptionOf(event.getBody());
        String namespace = event.getStream().equals(State.CLUSTER_STREAM) ? description.namespace() : event.getStream();
        List<String> resources = description.resources().stream()
                .map(resource -> resource.equals("namespace") ? "namespace/" + namespace : resource)
                .toList();
        Actor actor = event.getActor();
        return new AuditEntry(
                event.getTime(),
                event.getStream(),
                event.getSequence(),
                namespace,
                actor.getName(),
                EnumNames.of(actor.getKind()),
                actor.getId(),
                event.getCommandId(),
                description.action(),
                resources,
                description.detail());
    }

    void forEachResource(State state, Instant at, Consumer<ReplayedItem> each) {
        features.kinds().forEach((kind, summaries) -> {
            Consumer<ResourceSummary> emit =
                    one -> each.accept(new ReplayedItem(kind, one.namespace(), one.name(), one.facts()));
            summaries.forEach(state, at, emit);
        });
    }
}
