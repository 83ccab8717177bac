package dev.stark.server;

import dev.stark.cli.Extensions;
import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.Terminal;
import java.util.List;

/** The whole command: the client's, and those that need Kafka or a replay. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.exit(StarkCli.run(
                Terminal.ofProcess(),
                new Extensions(
                        List.of(DevCommand.class, ServerCommand.class, RestoreCommand.class, RecoverCommand.class),
                        Offline::audit),
                args));
    }
}
