package dev.stark.cli.shell;

import static java.util.stream.Collectors.joining;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.client.StarkException;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.OverwrittenOptionException;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns whatever ends a command into one line and an exit code. */
public final class FailureHandler {
    private static final Pattern OPTION = Pattern.compile("--[a-z][a-z-]{0,30}|-[A-Za-z]");

    private final Terminal terminal;

    public FailureHandler(Terminal terminal) {
        this.terminal = terminal;
    }

    public int ofUsage(ParameterException failure) {
        terminal.note("stark: " + withoutArguments(failure));
        terminal.note("See '" + failure.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
        return ExitCode.INVALID.number();
    }

    public int ofRun(Exception failure) {
        ExitCode code = ExitCode.FAILED;
        String message = failure.getMessage();
        if (failure instanceof CliFailure cli) {
            code = cli.code();
        } else if (failure instanceof StarkException refused) {
            code = ExitCode.of(refused);
        } else if (failure instanceof IllegalArgumentException) {
            code = ExitCode.INVALID;
        } else if (failure instanceof IOException io) {
            message = PrivateFiles.reason(io);
        } else if (!(failure instanceof StartupException || failure instanceof BrokenLogException)) {
            failure.printStackTrace(terminal.err());
        }
        terminal.note("stark: " + message);
        return code.number();
    }

    /** picocli quotes what it could not place, and a stray word is often half of a password with a space in it. */
    private static String withoutArguments(ParameterException failure) {
        if (failure instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            String word = unmatched.getUnmatched().get(0).split("=", 2)[0];
            List<String> close = unmatched.getSuggestions();
            String hint = close.isEmpty() ? "" : "; did you mean " + close.get(0) + "?";
            if (OPTION.matcher(word).matches()) {
                return "there is no option " + word + hint;
            }
            return failure.getCommandLine().getSubcommands().isEmpty()
                    ? "there are more arguments than this command takes; quote a value that has spaces"
                    : "there is no such command; there are "
                            + failure.getCommandLine().getSubcommands().values().stream()
                                    .map(CommandLine::getCommandName)
                                    .distinct()
                                    .collect(joining(", "));
        }
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof MissingParameterException || failure instanceof OverwrittenOptionException) {
            return message.replaceFirst("(?s) but found .*", "");
        }
        if (failure.getArgSpec() instanceof CommandLine.Model.OptionSpec option) {
            return "the value of " + option.longestName() + " must be " + option.paramLabel() + ": "
                    + String.join(" ", option.description());
        }
        return failure.getArgSpec() == null
                ? "the arguments do not fit this command"
                : failure.getArgSpec().paramLabel() + " has the wrong form";
    }
}
