package dev.stark.server;

import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import java.util.List;

/** The whole command: the client's, and those that need Kafka or a replay. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.exit(StarkCli.run(
                Terminal.ofProcess(),
                new ServerExtensions(
                        List.of(DevCommand.class, ServerCommand.class, RestoreCommand.class, RecoverCommand.class),
                        Offline::audit),
                args));
    }
}
