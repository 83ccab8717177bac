package dev.stark.decider;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.kafka.StoreRows;
import dev.stark.projector.Receipts;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Receipt;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.FiledReceipt;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.Remembered;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The first outcome of each recent command, so that a repeat of its id gets that and has no second effect. A command that had an
 * effect has its receipt in the log. The store is only for those that wrote no event, so its loss applies nothing twice.
 */
final class CommandDeduplicator {
    /** How long an idempotency key holds. Without one, only a copy of the record can repeat, and its deadline ends that. */
    static final Duration KEY_LIFE = Duration.ofHours(24);

    private static final Duration CLOCK_SLACK = Duration.ofMinutes(1);

    private static final String BRIEF = "brief-outcome";
    private static final String EXPIRIES = "outcome-expiry";

    private final Table<Remembered> keyed;
    private final Table<Pointer> expiries;

    /** A copy has the deadline of the first, so one row serves both to find it and to forget it. */
    private final Table<Remembered> brief;

    private final ExpiredRowSweeper keyedSweeper;
    private final ExpiredRowSweeper briefSweeper;

    CommandDeduplicator(StoreRows rows) {
        keyed = new Table<>(rows, "outcome", Remembered.class);
        expiries = new Table<>(rows, EXPIRIES, Pointer.class);
        brief = new Table<>(rows, BRIEF, Remembered.class);
        keyedSweeper = new ExpiredRowSweeper(
                rows,
                EXPIRIES,
                row -> keyed.delete(Wire.decode(Pointer.class, row).getKey()));
        briefSweeper = new ExpiredRowSweeper(rows, BRIEF, row -> {});
    }

    Optional<Outcome> answer(Command command, Receipts receipts, Instant now) {
        keyedSweeper.step(now);
        briefSweeper.step(now);
        Optional<Remembered> stored = command.getRequestDigest() == null
                ? brief.get(expiryOf(command, CLOCK_SLACK))
                : keyed.get(keyOf(command));
        Optional<Remembered> remembered = stored.or(() -> receipts.of(command)
                .filter(filed -> now.isBefore(filed.getTime().plus(KEY_LIFE)))
                .map(filed -> recall(command, filed)));
        return remembered.map(first -> {
            Outcome outcome = first.getOutcome();
            outcome.setAttempt(command.getAttempt());
            if (!Objects.equals(first.getRequestDigest(), command.getRequestDigest())) {
                outcome.setResult(conflict(first.getRequestDigest(), command.getRequestDigest()));
            }
            return outcome;
        });
    }

    /**
     * True if Kafka is handing over again a command that lay before the stream's last. It then changed nothing, and must not now.
     * The times tell it from a new command in a topic that was made again, where offsets start over.
     */
    static boolean isOvertaken(Command command, long offset, Receipts receipts) {
        return receipts.lastOf(command.getStream())
                .filter(last -> last.getCommandOffset() >= offset
                        && !last.getDecidedAt().isBefore(command.getIssuedAt())
                        && !last.getDecidedAt().isAfter(command.getDeadline().plus(CLOCK_SLACK)))
                .isPresent();
    }

    static Receipt receiptOf(Command command, long offset, SpecificRecord result, Instant now) {
        return new Receipt(
                offset,
                Collections.max(List.of(now, command.getIssuedAt())),
                command.getRequestDigest(),
                result instanceof Acceptance,
                ByteBuffer.wrap(Wire.encode(result)));
    }

    /** For a command that wrote no event. */
    void remember(Command command, Outcome outcome) {
        // Intake sends a stale update again, under the same id, on top of the newer version.
        if (CommandBus.isStale(outcome)) {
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

    /** The digests of format 1 are longer than today's. */
    private static Rejection conflict(@Nullable String firstDigest, @Nullable String digest) {
        boolean firstWasOfFormat1 = requireNonNullElse(firstDigest, "").length()
                > requireNonNullElse(digest, "").length();
        return firstWasOfFormat1
                ? answeredInFormat1()
                : Rejections.of(
                        RejectionCode.CONFLICT,
                        "this Idempotency-Key was used for a different request; use a new key for each");
    }

    private static Remembered recall(Command command, FiledReceipt filed) {
        Receipt receipt = filed.getReceipt();
        Object result = receipt == null ? answeredInFormat1() : resultIn(receipt);
        return new Remembered(
                new Outcome(
                        command.getId(),
                        command.getAttempt(),
                        command.getStream(),
                        filed.getSequence(),
                        result,
                        new Tag()),
                receipt == null ? command.getRequestDigest() : receipt.getRequestDigest());
    }

    private static SpecificRecord resultIn(Receipt receipt) {
        byte[] result = Wire.bytesOf(receipt.getResult());
        return receipt.getAccepted() ? Wire.decode(Acceptance.class, result) : Wire.decode(Rejection.class, result);
    }

    /** Whether the repeat is of the same request cannot be told: its digest was longer, and made another way. */
    private static Rejection answeredInFormat1() {
        return Rejections.of(
                RejectionCode.CONFLICT,
                "this Idempotency-Key was answered before an upgrade, and the request is not carried out again; look at the resource");
    }

    private static String expiryOf(Command command, Duration life) {
        return Table.key(Table.ordered(command.getDeadline().plus(life).toEpochMilli())) + keyOf(command);
    }

    private static String keyOf(Command command) {
        return Table.key(command.getStream(), command.getId());
    }
}
