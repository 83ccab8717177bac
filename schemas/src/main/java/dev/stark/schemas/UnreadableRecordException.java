package dev.stark.schemas;

/** A record is malformed, forged or changed. The message never quotes it. */
public final class UnreadableRecordException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public UnreadableRecordException(String reason) {
        super(reason);
    }
}
