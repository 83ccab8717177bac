package dev.stark.domain.namespace;

import static dev.stark.domain.Rejections.quote;

import dev.stark.domain.Changes;
import dev.stark.domain.Handlers;
import dev.stark.domain.Rejections;
import dev.stark.domain.Verdict;
import dev.stark.domain.pod.PodLife;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.external.ExternalServiceDeleted;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.DrainNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.NamespaceCreated;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.namespace.NamespaceRelabelled;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.namespace.PutNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.service.ServiceDeleted;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/** Creating and deleting namespaces. */
public final class Namespaces {
    public static final String DEFAULT = "default";

    /** How many things of each kind one command removes, which bounds the size of its transaction. */
    static final int DRAIN_BATCH = 500;

    private Namespaces() {}

    public static void register(Handlers on) {
        on.decide(CreateNamespace.class, Namespaces::create);
        on.decide(PutNamespace.class, Namespaces::put);
        on.evolve(
                NamespaceRelabelled.class,
                (body, event, state) -> state.namespaces()
                        .update(Table.key(event.getStream()), namespace -> namespace.setLabels(body.getLabels())));
        on.decide(DeleteNamespace.class, Namespaces::delete);
        on.decide(
                DrainNamespace.class,
                (command, changes) -> find(changes)
                        .map(namespace ->
                                namespace.getTerminating() ? drain(namespace, changes) : Verdict.accept(namespace))
                        .orElseGet(() -> notFound(changes)));
        on.evolve(NamespaceCreated.class, Namespaces::created);
        on.evolve(
                NamespaceTerminating.class,
                (body, event, state) -> state.namespaces()
                        .update(Table.key(event.getStream()), namespace -> namespace.setTerminating(true)));
        on.evolve(
                NamespaceDeleted.class,
                (body, event, state) -> state.namespaces().delete(Table.key(event.getStream())));
    }

    /** Guards a command that adds something to its namespace. */
    public static <C> Handlers.Decide<C> whenActive(Handlers.Decide<C> handler) {
        return (command, changes) -> find(changes)
                .map(namespace -> namespace.getTerminating() ? beingDeleted(changes) : handler.decide(command, changes))
                .orElseGet(() -> notFound(changes));
    }

    public static Rejection stillHolds(String namespace, List<String> contents) {
        return Rejections.of(
                RejectionCode.CONFLICT,
                "namespace %s still holds %s; delete them first, or pass --ignore-in-use to delete them with it"
                        .formatted(quote(namespace), Rejections.some(contents)));
    }

    private static Verdict create(CreateNamespace command, Changes changes) {
        Optional<Namespace> existing = find(changes);
        if (existing.isPresent()) {
            return existing.get().getTerminating()
                    ? beingDeleted(changes)
                    : Verdict.reject(
                            RejectionCode.CONFLICT, "namespace %s already exists".formatted(quote(changes.stream())));
        }
        changes.emit(new NamespaceCreated(command.getId(), command.getLabels(), command.getQuota()));
        return Verdict.accept(find(changes).orElseThrow());
    }

    private static Verdict put(PutNamespace command, Changes changes) {
        Namespace namespace = find(changes).orElse(null);
        if (namespace == null) {
            return command.getMayChange()
                    ? create(new CreateNamespace(changes.newId(), command.getLabels(), new Quota()), changes)
                    : notFound(changes);
        }
        Map<String, String> labels = new TreeMap<>(namespace.getLabels());
        labels.putAll(command.getLabels());
        if (command.getMayChange() && !labels.equals(namespace.getLabels())) {
            changes.emit(new NamespaceRelabelled(labels));
        }
        return namespace.getTerminating() ? beingDeleted(changes) : Verdict.accept(namespace);
    }

    private static Verdict delete(DeleteNamespace command, Changes changes) {
        Namespace namespace = find(changes).orElse(null);
        if (namespace == null) {
            return notFound(changes);
        }
        if (namespace.getName().equals(DEFAULT)) {
            return Verdict.reject(RejectionCode.CONFLICT, "namespace \"default\" cannot be deleted");
        }
        List<String> contents = contents(changes);
        if (!contents.isEmpty() && !command.getIgnoreInUse() && !namespace.getTerminating()) {
            return Verdict.reject(stillHolds(namespace.getName(), contents));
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
            if (pod.getOwner() == null && PodLife.isLive(pod)) {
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
    private static <T extends SpecificRecord> boolean removeSome(
            Table<T> table, Changes changes, java.util.function.Consumer<T> remove) {
        List<T> rows = table.list(Table.key(changes.stream()), DRAIN_BATCH + 1);
        rows.stream().limit(DRAIN_BATCH).forEach(remove);
        return rows.size() <= DRAIN_BATCH;
    }

    private static Optional<Namespace> find(Changes changes) {
        return changes.state().namespaces().get(Table.key(changes.stream()));
    }

    private static Verdict notFound(Changes changes) {
        return Verdict.notFound("namespace", changes.stream(), changes.stream());
    }

    private static Verdict beingDeleted(Changes changes) {
        return Verdict.reject(
                RejectionCode.CONFLICT, "namespace %s is being deleted".formatted(quote(changes.stream())));
    }

    private static void created(NamespaceCreated body, Event event, State state) {
        state.namespaces()
                .put(
                        Table.key(event.getStream()),
                        new Namespace(
                                body.getId(),
                                event.getStream(),
                                body.getLabels(),
                                body.getQuota(),
                                Amounts.none(),
                                false,
                                event.getActor().getId(),
                                event.getTime()));
    }
}
