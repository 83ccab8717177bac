package dev.stark.api.decider;

import dev.stark.domain.Rejections;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.Progress;
import dev.stark.schemas.store.Remembered;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The first outcome of each recent command, so that a repeat of its id gets that and has no second effect. */
final class Repeats {
    /** How long an idempotency key holds. Without one, only a copy of the record can repeat, and its deadline ends that. */
    static final Duration KEY_LIFE = Duration.ofHours(24);

    private static final Duration CLOCK_SLACK = Duration.ofMinutes(1);
    private static final Duration BUCKET = Duration.ofMinutes(1);
    private static final int FORGOTTEN_AT_ONCE = 16;
    private static final String SWEPT = Table.key("bucket");

    private final Table<Remembered> outcomes;
    private final Table<Pointer> expiries;
    private final Table<Progress> sweep;

    Repeats(Rows rows) {
        outcomes = new Table<>(rows, "outcome", Remembered.class);
        expiries = new Table<>(rows, "outcome-expiry", Pointer.class);
        sweep = new Table<>(rows, "outcome-sweep", Progress.class);
    }

    Optional<Outcome> answer(Command command) {
        return outcomes.get(keyOf(command)).map(first -> {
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
        forgetSome(now);
        // Intake sends a stale update again, under the same id, on top of the newer version.
        if (outcome.getResult() instanceof Rejection rejection && rejection.getCode() == RejectionCode.STALE) {
            return;
        }
        Instant expiry = command.getDeadline().plus(command.getRequestDigest() == null ? CLOCK_SLACK : KEY_LIFE);
        outcomes.put(keyOf(command), new Remembered(outcome, command.getRequestDigest()));
        expiries.put(Table.key(Table.ordered(bucketOf(expiry)), command.getId()), new Pointer(keyOf(command)));
    }

    /**
     * Forgetting rides on remembering and is faster, so the table stays bounded with no timer. Once all that is due is
     * gone, the rest of that minute skips the scan, which would have to step over every row just deleted.
     */
    private void forgetSome(Instant now) {
        long current = bucketOf(now);
        if (sweep.get(SWEPT).filter(swept -> swept.getOffset() == current).isPresent()) {
            return;
        }
        Map<String, Pointer> due = new HashMap<>();
        expiries.scan(
                "",
                (key, pointer) -> key.compareTo(Table.ordered(current)) < 0
                        && due.put(key, pointer) == null
                        && due.size() < FORGOTTEN_AT_ONCE);
        due.forEach((key, pointer) -> {
            outcomes.delete(pointer.getKey());
            expiries.delete(key);
        });
        if (due.size() < FORGOTTEN_AT_ONCE) {
            sweep.put(SWEPT, new Progress(current));
        }
    }

    private static long bucketOf(Instant time) {
        return time.toEpochMilli() / BUCKET.toMillis();
    }

    private static String keyOf(Command command) {
        return Table.key(command.getStream(), command.getId());
    }
}
