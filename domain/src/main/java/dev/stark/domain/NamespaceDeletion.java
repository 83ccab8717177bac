package dev.stark.domain;

import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.external.ExternalServiceDeleted;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.DrainNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.service.ServiceDeleted;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/** Deletes a namespace with all that it holds. It lies above the features, as it reaches into each of them. */
final class NamespaceDeletion {
    /** How many things of each kind one command removes, which bounds the size of its transaction. */
    static final int DRAIN_BATCH = 500;

    private NamespaceDeletion() {}

    static void register(Handlers on) {
        on.decide(DeleteNamespace.class, NamespaceDeletion::delete);
        on.decide(
                DrainNamespace.class,
                (command, changes) -> Namespaces.find(changes)
                        .map(namespace ->
                                namespace.getTerminating() ? drain(namespace, changes) : Verdict.accept(namespace))
                        .orElseGet(() -> Namespaces.notFound(changes)));
    }

    private static Verdict delete(DeleteNamespace command, Changes changes) {
        Namespace namespace = Namespaces.find(changes).orElse(null);
        if (namespace == null) {
            return Namespaces.notFound(changes);
        }
        if (namespace.getName().equals(Namespaces.DEFAULT)) {
            return Verdict.reject(RejectionCode.CONFLICT, "namespace \"default\" cannot be deleted");
        }
        List<String> contents = contents(changes);
        if (!contents.isEmpty() && !command.getIgnoreInUse() && !namespace.getTerminating()) {
            return Verdict.reject(Namespaces.stillHolds(namespace.getName(), contents));
        }
        return drain(namespace, changes);
    }

    private static List<String> contents(Changes changes) {
        String all = Table.key(changes.stream());
        State state = changes.state();
        List<String> contents = new ArrayList<>();
        state.services().list(all, 6).forEach(service -> contents.add("service " + quote(service.getName())));
        state.secrets().list(all, 6).forEach(secret -> contents.add("secret " + quote(secret.getName())));
        state.externals()
                .list(all, 6)
                .forEach(external -> contents.add(
                        "external service " + quote(external.getTarget().getName())));
        state.pods().scan(all, (key, pod) -> {
            if (pod.getOwner() == null && PodLifecycle.isLive(pod)) {
                contents.add("pod " + quote(pod.getId()));
            }
            return contents.size() < 6;
        });
        return contents;
    }

    /** Services go first so that no pod is replaced, and secrets last so that no pod misses one. */
    private static Verdict drain(Namespace namespace, Changes changes) {
        State state = changes.state();
        boolean empty = removeSome(
                        state.services(),
                        changes,
                        service -> changes.emit(new ServiceDeleted(Services.ownerOf(service))))
                && removeSome(state.pods(), changes, pod -> changes.emit(new PodRemoved(pod.getId())))
                && removeSome(
                        state.externals(),
                        changes,
                        external -> changes.emit(
                                new ExternalServiceDeleted(external.getTarget().getName())))
                && removeSome(state.secrets(), changes, secret -> Secrets.remove(secret, changes));
        if (empty) {
            changes.emit(new NamespaceDeleted());
        } else if (!namespace.getTerminating()) {
            changes.emit(new NamespaceTerminating());
        }
        namespace.setTerminating(!empty);
        return Verdict.accept(namespace);
    }

    /** Returns true if none is left. */
    private static <T extends SpecificRecord> boolean removeSome(Table<T> table, Changes changes, Consumer<T> remove) {
        List<T> rows = table.list(Table.key(changes.stream()), DRAIN_BATCH + 1);
        rows.stream().limit(DRAIN_BATCH).forEach(remove);
        return rows.size() <= DRAIN_BATCH;
    }
}
