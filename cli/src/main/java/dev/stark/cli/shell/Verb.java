package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.Spec;

/** A command that does something. picocli fills its fields, the root's among them, before {@link #run}. */
@Command(sortOptions = false, abbreviateSynopsis = true, footerHeading = "%nExamples:%n")
public abstract class Verb implements Callable<Integer> {
    /** The root command, which is where a verb finds the terminal. */
    public interface Root {
        Terminal terminal();

        ServerExtensions extensions();
    }

    @Spec
    private @Nullable CommandSpec spec;

    private int exitCode;

    protected abstract void run() throws IOException, InterruptedException;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        try {
            run();
        } finally {
            finish();
        }
        return exitCode;
    }

    /** Runs after {@link #run}, however that ended. */
    void finish() throws IOException {}

    /** For a verb that passes on how another program ended. */
    protected final void exitWith(int code) {
        exitCode = code;
    }

    /** The arguments after the first {@code --}. */
    protected final List<String> afterDashes() {
        List<String> given = root().commandLine().getParseResult().originalArgs();
        return given.contains("--") ? given.subList(given.indexOf("--") + 1, given.size()) : List.of();
    }

    protected final CommandSpec root() {
        return requireNonNull(spec).root();
    }

    protected final Terminal terminal() {
        return ((Root) root().userObject()).terminal();
    }

    protected final ServerExtensions extensions() {
        return ((Root) root().userObject()).extensions();
    }

    protected final boolean wasGiven(String option) {
        return parsed().hasMatchedOption(option);
    }

    protected final ParseResult parsed() {
        return requireNonNull(spec).commandLine().getParseResult();
    }

    /** Asks on the terminal, or reads the answer from standard input. No answer is a no. */
    protected final void confirm(boolean force, String question, String done) throws IOException {
        if (force) {
            return;
        }
        terminal().err().print(Terminal.harmless(question) + " [y/N] ");
        terminal().err().flush();
        String answer = new BufferedReader(new InputStreamReader(terminal().in(), UTF_8)).readLine();
        if (answer == null) {
            terminal().note("");
            throw CliFailure.invalid("nobody answered, so nothing was " + done + "; pass --force to skip the question");
        }
        if (!answer.strip().matches("(?i)y|yes")) {
            throw new CliFailure(ExitCode.FAILED, "nothing was " + done);
        }
    }
}
