package dev.stark.api.decider;

import dev.stark.domain.Rejections;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.StoreRows;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.Remembered;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;

/** The first outcome of each recent command, so that a repeat of its id gets that and has no second effect. */
final class Repeats {
    /** How long an idempotency key holds. Without one, only a copy of the record can repeat, and its deadline ends that. */
    static final Duration KEY_LIFE = Duration.ofHours(24);

    private static final Duration CLOCK_SLACK = Duration.ofMinutes(1);
    private static final String BRIEF = "brief-outcome";
    private static final String EXPIRIES = "outcome-expiry";

    private final Table<Remembered> keyed;
    private final Table<Pointer> expiries;

    /** A copy has the deadline of the first, so one row serves both to find it and to forget it. */
    private final Table<Remembered> brief;

    private final Sweeper keyedSweeper;
    private final Sweeper briefSweeper;

    Repeats(StoreRows rows) {
        keyed = new Table<>(rows, "outcome", Remembered.class);
        expiries = new Table<>(rows, EXPIRIES, Pointer.class);
        brief = new Table<>(rows, BRIEF, Remembered.class);
        keyedSweeper = new Sweeper(
                rows,
                EXPIRIES,
                row -> keyed.delete(Wire.decode(Pointer.class, row).getKey()));
        briefSweeper = new Sweeper(rows, BRIEF, row -> {});
    }

    Optional<Outcome> answer(Command command) {
        Optional<Remembered> remembered = command.getRequestDigest() == null
                ? brief.get(expiryOf(command, CLOCK_SLACK))
                : keyed.get(keyOf(command));
        return remembered.map(first -> {
            Outcome outcome = first.getOutcome();
            outcome.setAttempt(command.getAttempt());
            if (!Objects.equals(first.getRequestDigest(), command.getRequestDigest())) {
                outcome.setResult(Rejections.of(
                        RejectionCode.CONFLICT,
                        "this Idempotency-Key was used for a different request; use a new key for each"));
            }
            return outcome;
        });
    }

    void remember(Command command, Outcome outcome, Instant now) {
        keyedSweeper.step(now);
        briefSweeper.step(now);
        // Intake sends a stale update again, under the same id, on top of the newer version.
        if (outcome.getResult() instanceof Rejection rejection && rejection.getCode() == RejectionCode.STALE) {
            return;
        }
        Remembered first = new Remembered(outcome, command.getRequestDigest());
        if (command.getRequestDigest() == null) {
            brief.put(expiryOf(command, CLOCK_SLACK), first);
        } else {
            keyed.put(keyOf(command), first);
            expiries.put(expiryOf(command, KEY_LIFE), new Pointer(keyOf(command)));
        }
    }

    private static String expiryOf(Command command, Duration life) {
        return Table.key(Table.ordered(command.getDeadline().plus(life).toEpochMilli())) + keyOf(command);
    }

    private static String keyOf(Command command) {
        return Table.key(command.getStream(), command.getId());
    }
}
