package dev.stark.domain;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Decision;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.schemas.cluster.RequestRefused;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.RejectionCode;

/** All the features, as two pure functions. */
public final class Decider {
    private final Handlers handlers = Features.register();

    /** Writes nothing to {@code rows}. */
    public Decision decide(Rows rows, Command command) {
        Changes changes = new Changes(rows, command, this::evolve);
        Verdict verdict =
                changes.afterLastChecks(handlers.deciderOf(command.getBody()).decide(command.getBody(), changes));
        if (!(verdict instanceof Verdict.Reject reject)) {
            return changes.conclude(verdict);
        }
        Changes onlyTheRecord = new Changes(rows, command, this::evolve);
        RejectionCode code = reject.rejection().getCode();
        // A stale update is tried again by intake, and is no news to the caller.
        if (command.getActor().getKind() == ActorKind.TOKEN && code != RejectionCode.STALE) {
            onlyTheRecord.emit(new RequestRefused(
                    command.getBody().getClass().getSimpleName(),
                    CommandSubjects.of(command.getBody()),
                    code.name(),
                    null));
        }
        return onlyTheRecord.conclude(verdict);
    }

    public void evolve(State state, Event event) {
        handlers.evolverOf(event.getBody()).evolve(event.getBody(), event, state);
    }
}
