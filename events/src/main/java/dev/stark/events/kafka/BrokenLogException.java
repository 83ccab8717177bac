package dev.stark.events.kafka;

import dev.stark.schemas.UnreadableRecordException;

/** The event log holds a record that is changed, forged or out of place. Whoever meets it stops there. */
public final class BrokenLogException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public BrokenLogException(int partition, long offset, UnreadableRecordException reason) {
        this("offset " + offset + " of partition " + partition, reason);
    }

    public BrokenLogException(String where, UnreadableRecordException reason) {
        super("the event log is broken at " + where + ": " + reason.getMessage());
    }
}
