package dev.stark.domain.decision;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;

/** Where each feature registers its commands, its events and its kind of resource. */
public final class Handlers {
    /** Decides one kind of command. */
    public interface Decide<C> {
        Verdict decide(C command, Changes changes);
    }

    /** Folds one kind of event. */
    public interface Evolve<E> {
        void evolve(E body, Event event, State state);
    }

    /** Summarises one resource as it was at a moment. */
    public interface Summarise<T> {
        ResourceSummary of(T row, State state, Instant at);
    }

    /** Summarises all the resources of one kind. */
    public interface Summaries {
        void forEach(State state, Instant at, Consumer<ResourceSummary> action);
    }

    private final Map<Class<?>, Decide<Object>> deciders = new HashMap<>();
    private final Map<Class<?>, Evolve<Object>> evolvers = new HashMap<>();
    private final Map<Class<?>, Function<Object, EventDescription>> describers = new HashMap<>();
    private final Map<String, Summaries> kinds = new LinkedHashMap<>();
    private final List<Function<State, ? extends Table<?>>> kindTables = new ArrayList<>();
    private final List<NamespaceContent<?>> namespaceContents = new ArrayList<>();

    public <C extends SpecificRecord> void decide(Class<C> type, Decide<C> handler) {
        deciders.put(type, (command, changes) -> handler.decide(type.cast(command), changes));
    }

    /** How a kind of event reads in the audit log, and what it does to the state. */
    public <E extends SpecificRecord> void event(
            Class<E> type, Function<E, EventDescription> describer, Evolve<E> handler) {
        describers.put(type, body -> describer.apply(type.cast(body)));
        evolvers.put(type, (body, event, state) -> handler.evolve(type.cast(body), event, state));
    }

    /** For an event that only puts something on record. */
    public <E extends SpecificRecord> void event(Class<E> type, Function<E, EventDescription> describer) {
        event(type, describer, (body, event, state) -> {});
    }

    /** Makes a kind of resource known to {@code stark audit}. */
    public <T extends SpecificRecord> void kind(String name, Function<State, Table<T>> table, Summarise<T> summary) {
        kindTables.add(table);
        kinds.put(
                name,
                (state, at, action) ->
                        table.apply(state).forEach("", row -> action.accept(summary.of(row, state, at))));
    }

    /** Its rows are deleted after the namespace's pods, and before its secrets. */
    public void deleteWithNamespace(NamespaceContent<?> content) {
        namespaceContents.add(content);
    }

    public List<NamespaceContent<?>> namespaceContents() {
        return List.copyOf(namespaceContents);
    }

    /** By name, in the order of their registration. */
    public Map<String, Summaries> kinds() {
        return Collections.unmodifiableMap(kinds);
    }

    public EventDescription descriptionOf(Object event) {
        return requireNonNull(describers.get(event.getClass())).apply(event);
    }

    public Decide<Object> deciderOf(Object command) {
        return requireNonNull(deciders.get(command.getClass()));
    }

    public Evolve<Object> evolverOf(Object event) {
        return requireNonNull(evolvers.get(event.getClass()));
    }

    /** An Avro union is not a sealed type, so this stands in for the compiler's check that no case is missing. */
    public void requireComplete() {
        requireCovered(Command.getClassSchema(), deciders.keySet());
        requireCovered(Event.getClassSchema(), evolvers.keySet());
    }

    /**
     * A resource lives in a namespace if a command can return it, and it has a field {@code string namespace}. Each must be known to
     * the audit, and must not outlive its namespace.
     *
     * @param builtIn the kinds that a namespace's deletion removes without {@link #deleteWithNamespace}
     */
    public void requireNamespacedKindsComplete(List<NamespaceContent<?>> builtIn) {
        List<Function<State, ? extends Table<?>>> deleted = new ArrayList<>();
        builtIn.forEach(content -> deleted.add(content.table()));
        namespaceContents.forEach(content -> deleted.add(content.table()));
        for (Schema resource :
                Acceptance.getClassSchema().getField("resource").schema().getTypes()) {
            Schema.Field namespace = resource.getType() == Schema.Type.RECORD ? resource.getField("namespace") : null;
            if (namespace != null && namespace.schema().getType() == Schema.Type.STRING) {
                requireTableOf(resource, kindTables, "on.kind");
                requireTableOf(resource, deleted, "on.deleteWithNamespace");
            }
        }
    }

    private static void requireTableOf(Schema resource, List<Function<State, ? extends Table<?>>> tables, String call) {
        State empty = new State(BufferedRows.empty());
        if (tables.stream()
                .noneMatch(table -> table.apply(empty).type().getName().equals(resource.getFullName()))) {
            throw new IllegalStateException(
                    resource.getName() + " lives in a namespace, so its feature must call " + call);
        }
    }

    private static void requireCovered(Schema envelope, Set<Class<?>> handled) {
        for (Schema branch : envelope.getField("body").schema().getTypes()) {
            if (handled.stream().noneMatch(type -> type.getName().equals(branch.getFullName()))) {
                throw new IllegalStateException("no feature handles " + branch.getName());
            }
        }
    }
}
