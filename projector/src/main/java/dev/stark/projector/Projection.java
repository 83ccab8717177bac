package dev.stark.projector;

import dev.stark.crypto.Chain;
import dev.stark.domain.Decider;
import dev.stark.domain.pod.PodEvents;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.store.Pointer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** Folds one event into the state and the views. */
public final class Projection {
    /** Rows under this prefix are kept by a server for its own work. A replay does not make them, so none is compared. */
    public static final String UNCOMPARED = "~";

    private final Decider decider = new Decider();

    /** @throws UnreadableRecordException unless the event is the next of its stream */
    public void apply(Event event, Rows rows) {
        State state = new State(rows);
        ViewTables views = new ViewTables(rows);
        Chain.advance(state, event);

        // The views compare a row before and after the event, so the state is evolved between them.
        Optional<String> podKey = PodEvents.subject(event).map(id -> Table.key(event.getStream(), id));
        Optional<Pod> before = podKey.flatMap(state.pods()::get);
        new SecretViews(views).update(event, state);
        decider.evolve(state, event);
        if (podKey.isPresent()) {
            Optional<Pod> after = state.pods().get(podKey.get());
            new PodViews(views).update(before, after, event);
        }
        updateLookups(event, views);
    }

    /** These rows outlive what they describe, so they are only ever added. */
    private static void updateLookups(Event event, ViewTables views) {

        Object body = event.getBody();
        if (body instanceof ServiceCreated created) {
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

    /**
     * The key of a row that differs between the two stores, or that only one has.
     *
     * @param heartbeat runs every 10,000 rows
     */
    public static Optional<String> firstDifference(Rows a, Rows b, Runnable heartbeat) {
        return firstMissing(a, b, heartbeat).or(() -> firstMissing(b, a, heartbeat));
    }

    private static Optional<String> firstMissing(Rows all, Rows other, Runnable heartbeat) {
        List<String> found = new ArrayList<>();
        AtomicLong count = new AtomicLong();
        all.scan("", (key, row) -> {
            if (count.incrementAndGet() % 10_000 == 0) {
                heartbeat.run();
            }
            boolean same = key.startsWith(UNCOMPARED) || Arrays.equals(row, other.get(key));
            if (!same) {
                found.add(String.join("/", Table.parts(key)));
            }
            return same;
        });
        return found.stream().findFirst();
    }
}
