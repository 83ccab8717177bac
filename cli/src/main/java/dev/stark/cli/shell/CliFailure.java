package dev.stark.cli.shell;

/** Ends the command with one line on standard error. */
public final class CliFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final ExitCode code;

    public CliFailure(ExitCode code, String message) {
        super(message);
        this.code = code;
    }

    public static CliFailure invalid(String message) {
        return new CliFailure(ExitCode.INVALID, message);
    }

    public ExitCode code() {
        return code;
    }
}
