package dev.stark.cli.shell;

import dev.stark.client.StarkClient;
import java.io.IOException;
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

    protected final void confirm(ForceOption force, String question) throws IOException {
        confirm(force.given(), question, "deleted");
    }
}
