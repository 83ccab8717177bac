package dev.stark.domain.decision;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.state.State;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;

/** Where each feature says which commands it decides and which events it folds. */
public final class Handlers {
    /** Decides one kind of command. */
    public interface Decide<C> {
        Verdict decide(C command, Changes changes);
    }

    /** Folds one kind of event. */
    public interface Evolve<E> {
        void evolve(E body, Event event, State state);
    }

    private final Map<Class<?>, Decide<Object>> deciders = new HashMap<>();
    private final Map<Class<?>, Evolve<Object>> evolvers = new HashMap<>();

    public <C extends SpecificRecord> void decide(Class<C> type, Decide<C> handler) {
        deciders.put(type, (command, changes) -> handler.decide(type.cast(command), changes));
    }

    public <E extends SpecificRecord> void evolve(Class<E> type, Evolve<E> handler) {
        evolvers.put(type, (body, event, state) -> handler.evolve(type.cast(body), event, state));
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

    /** @throws IllegalStateException if a kind of body is not among those handled */
    public static void requireCovered(Schema envelope, Set<Class<?>> handled) {
        for (Schema branch : envelope.getField("body").schema().getTypes()) {
            if (handled.stream().noneMatch(type -> type.getName().equals(branch.getFullName()))) {
                throw new IllegalStateException("no feature handles " + branch.getName());
            }
        }
    }
}
