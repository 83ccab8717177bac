package dev.stark.protocol.link;

import java.io.IOException;

/** A task was refused or broke off, with a reason for the caller. */
public final class TaskException extends IOException {
    private static final long serialVersionUID = 1L;

    private final int status;

    public TaskException(int status, String reason) {
        super(reason);
        this.status = status;
    }

    public int status() {
        return status;
    }
}
