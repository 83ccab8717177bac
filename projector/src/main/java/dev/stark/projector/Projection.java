package dev.stark.projector;

import dev.stark.domain.Decider;
import dev.stark.domain.pod.PodEvents;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.Chain;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.store.Pointer;
import java.util.Optional;

/** Folds one event into the state and the views. */
final class Projection {
    private final Decider decider = new Decider();

    /** @throws UnreadableRecordException unless the event is the next of its stream */
    void apply(Event event, Rows rows) {
        State state = new State(rows);
        Views views = new Views(rows);
        String stream = Table.key(event.getStream());
        Chain.requireFollows(state.heads().get(stream).orElseGet(Chain::start), event);
        state.heads().put(stream, Chain.headAfter(event));

        Optional<String> podKey = PodEvents.subject(event).map(id -> Table.key(event.getStream(), id));
        Optional<Pod> before = podKey.flatMap(state.pods()::get);
        decider.evolve(state, event);
        podKey.ifPresent(key -> new PodViews(views).update(before, state.pods().get(key), event));

        Object body = event.getBody();
        if (body instanceof SecretCreated created) {
            views.ciphertexts()
                    .put(Table.key(event.getStream(), created.getContent().getName()), created.getContent());
        } else if (body instanceof SecretUpdated updated) {
            views.ciphertexts()
                    .put(Table.key(event.getStream(), updated.getContent().getName()), updated.getContent());
        } else if (body instanceof SecretDeleted deleted) {
            views.ciphertexts().delete(Table.key(event.getStream(), deleted.getName()));
        } else if (body instanceof ServiceCreated created) {
            Owner service = created.getService();
            views.serviceIds()
                    .put(
                            Table.key(service.getServiceId()),
                            new Pointer(Table.key(event.getStream(), service.getServiceName())));
        } else if (body instanceof PackRegistered registered) {
            views.bundles().put(Table.key(registered.getPack().getRef().getSha256()), registered);
        } else if (body instanceof NodeDeleted deleted) {
            views.deletedNodes().put(Table.key(deleted.getNodeId()), deleted);
        }
    }
}
