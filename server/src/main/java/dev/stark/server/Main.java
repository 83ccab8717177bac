package dev.stark.server;

import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.server.application.CheckCommand;
import dev.stark.server.application.ServerCommand;
import dev.stark.server.backup.OfflineReplay;
import dev.stark.server.backup.RestoreCommand;
import dev.stark.server.dev.DevCommand;
import dev.stark.server.recovery.RecoverCommand;
import java.util.List;

/** The whole command: the client's, and those that need Kafka or a replay. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.exit(StarkCli.run(
                Terminal.ofProcess(),
                new ServerExtensions(
                        List.of(
                                DevCommand.class,
                                ServerCommand.class,
                                CheckCommand.class,
                                RestoreCommand.class,
                                RecoverCommand.class),
                        OfflineReplay::audit),
                args));
    }
}
