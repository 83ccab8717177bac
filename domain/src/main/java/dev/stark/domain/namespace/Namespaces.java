package dev.stark.domain.namespace;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.NamespaceCreated;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.namespace.NamespaceRelabelled;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.namespace.PutNamespace;
import dev.stark.schemas.namespace.Quota;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Creating namespaces, and the guard that keeps writes out of one that is absent or being deleted. */
public final class Namespaces {
    public static final String DEFAULT = "default";

    private Namespaces() {}

    public static void register(Handlers on) {
        on.kind(
                "namespace",
                State::namespaces,
                (namespace, state, at) -> ResourceSummary.of(namespace.getName(), namespace.getName())
                        .with("pods", namespace.getUsed().getPods()));
        on.decide(CreateNamespace.class, Namespaces::create);
        on.decide(PutNamespace.class, Namespaces::put);
        on.event(
                NamespaceRelabelled.class,
                body -> describe("namespace.relabelled", "", "namespace"),
                (body, event, state) -> state.namespaces()
                        .update(Table.key(event.getStream()), namespace -> namespace.setLabels(body.getLabels())));
        on.event(NamespaceCreated.class, body -> describe("namespace.created", "", "namespace"), Namespaces::created);
        on.event(
                NamespaceTerminating.class,
                body -> describe("namespace.terminating", "", "namespace"),
                (body, event, state) -> state.namespaces()
                        .update(Table.key(event.getStream()), namespace -> namespace.setTerminating(true)));
        on.event(
                NamespaceDeleted.class,
                body -> describe("namespace.deleted", "", "namespace"),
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
                    : Verdict.conflict("namespace %s already exists".formatted(quote(changes.stream())));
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

    public static Optional<Namespace> find(Changes changes) {
        return changes.state().namespaces().get(Table.key(changes.stream()));
    }

    public static Verdict notFound(Changes changes) {
        return Verdict.notFound("namespace", changes.stream(), changes.stream());
    }

    private static Verdict beingDeleted(Changes changes) {
        return Verdict.conflict("namespace %s is being deleted".formatted(quote(changes.stream())));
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
                                ResourceAmounts.none(),
                                false,
                                event.getActor().getId(),
                                event.getTime()));
    }
}
