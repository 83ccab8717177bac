package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.client.StarkClient;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import org.jspecify.annotations.Nullable;

/** A verb that calls the server. */
public abstract class ClientVerb extends Verb {
    private @Nullable StarkClient client;
    private String positionAtStart = "";

    protected final Settings settings() {
        return new Settings(terminal());
    }

    protected final StarkClient stark() throws IOException, InterruptedException {
        if (client == null) {
            client = settings().connect().after(settings().position().read());
            positionAtStart = client.position();
        }
        return client;
    }

    @Override
    final void finish() throws IOException {
        if (client != null && !client.position().equals(positionAtStart)) {
            settings().position().write(client.position());
        }
    }

    /** Asks on the terminal, or reads the answer from standard input. No answer is a no. */
    protected final void confirm(boolean force, String question) throws IOException {
        if (force) {
            return;
        }
        terminal().err().print(Terminal.harmless(question) + " [y/N] ");
        terminal().err().flush();
        String answer = new BufferedReader(new InputStreamReader(terminal().in(), UTF_8)).readLine();
        if (answer == null) {
            terminal().note("");
            throw CliFailure.invalid("nobody answered, so nothing was deleted; pass --force to skip the question");
        }
        if (!answer.strip().matches("(?i)y|yes")) {
            throw new CliFailure(ExitCode.FAILED, "nothing was deleted");
        }
    }
}
