package dev.stark.projector.audit;

import dev.stark.crypto.Chain;
import dev.stark.domain.Decider;
import dev.stark.domain.state.State;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;

/** Folds a log into state, checking the chain on the way. A broken one ends it with a {@link BrokenLogException}. */
public final class Replay {
    private final Decider decider = new Decider();
    private final Chain chain;

    public Replay(Chain chain) {
        this.chain = chain;
    }

    /** Checks the record's place in its stream, and moves the stream's head past it. */
    public Event next(EventSource.Raw raw, State state) {
        try {
            Event event = chain.read(raw.bytes());
            Chain.advance(state, event);
            return event;
        } catch (UnreadableRecordException e) {
            throw new BrokenLogException(raw.where(), e);
        }
    }

    public void evolve(State state, Event event) {
        decider.evolve(state, event);
    }
}
