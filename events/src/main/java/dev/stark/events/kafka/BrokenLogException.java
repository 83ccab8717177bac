package dev.stark.events.kafka;

import static java.util.Objects.requireNonNullElse;

import dev.stark.schemas.UnreadableRecordException;
import java.util.Optional;
import org.apache.kafka.common.KafkaException;

/** The log holds a record that is damaged, forged or out of place, or has lost one. Whoever meets it stops there. */
public final class BrokenLogException extends RuntimeException {
    public static final String WAY_OUT =
            "stop the servers and run 'stark recover' with a server's --data-dir or configuration file";

    private static final long serialVersionUID = 1L;

    private final String damage;

    public BrokenLogException(int partition, long offset, UnreadableRecordException reason) {
        this("offset " + offset + " of partition " + partition, reason);
    }

    public BrokenLogException(String where, UnreadableRecordException reason) {
        this("the event log is broken at " + where + ": " + reason.getMessage());
    }

    public BrokenLogException(String damage) {
        super(damage + "; " + WAY_OUT);
        this.damage = damage;
    }

    /** Without the way out. */
    public String damage() {
        return damage;
    }

    /** Empty unless the failure, or a cause of it, says that stored records are damaged. */
    public static Optional<BrokenLogException> in(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof BrokenLogException broken) {
                return Optional.of(broken);
            }
            // Kafka's consumer has a type only for a bad header. A bad checksum, and the broker's refusal to read, come
            // as text.
            String message = String.valueOf(cause.getMessage());
            if (cause instanceof org.apache.kafka.common.errors.CorruptRecordException
                    || cause instanceof org.apache.kafka.common.InvalidRecordException
                    || (cause instanceof KafkaException
                            && (message.contains("is invalid, cause") || message.contains("corrupt message")))) {
                return Optional.of(
                        new BrokenLogException("a record's bytes were changed on the broker's disk (" + message + ")"));
            }
        }
        return Optional.empty();
    }

    /** A failure in words, with the way out if it is damage. */
    static String explain(Throwable failure) {
        Throwable told = in(failure).map(Throwable.class::cast).orElse(failure);
        return requireNonNullElse(told.getMessage(), told.getClass().getSimpleName());
    }
}
