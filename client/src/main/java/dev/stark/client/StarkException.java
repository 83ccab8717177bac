package dev.stark.client;

/** The server refused a request, or could not be reached. */
public final class StarkException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int status;
    private final String code;

    StarkException(int status, String code, String message) {
        super(message);
        this.status = status;
        this.code = code;
    }

    /** The HTTP status, or 0 if there was no reply. */
    public int status() {
        return status;
    }

    /** The reply's error code, or {@code UNREACHABLE}, {@code UNTRUSTED} or {@code BAD_REPLY}. */
    public String code() {
        return code;
    }
}
