package dev.stark.domain.decision;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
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

    private static void requireCovered(Schema envelope, Set<Class<?>> handled) {
        for (Schema branch : envelope.getField("body").schema().getTypes()) {
            if (handled.stream().noneMatch(type -> type.getName().equals(branch.getFullName()))) {
                throw new IllegalStateException("no feature handles " + branch.getName());
            }
        }
    }
}
