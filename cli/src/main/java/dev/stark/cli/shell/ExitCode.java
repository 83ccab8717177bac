package dev.stark.cli.shell;

import dev.stark.client.StarkException;

/** What a script can tell from the way the command ends. */
public enum ExitCode {
    FAILED(1),
    INVALID(2),
    NOT_FOUND(3),
    CONFLICT(4),
    NOT_ALLOWED(5),
    UNAVAILABLE(6);

    private final int number;

    ExitCode(int number) {
        this.number = number;
    }

    public static ExitCode of(StarkException failure) {
        return switch (failure.status()) {
            case 400, 413 -> INVALID;
            case 401, 403 -> NOT_ALLOWED;
            case 404 -> NOT_FOUND;
            case 409, 412 -> CONFLICT;
            case 0, 429, 503 -> UNAVAILABLE;
            default -> FAILED;
        };
    }

    public int number() {
        return number;
    }
}
