package dev.stark.server;

import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.Terminal;
import java.util.List;

/** The whole command: the client's, and the two that run a server. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.exit(StarkCli.run(Terminal.ofProcess(), List.of(DevCommand.class, ServerCommand.class), args));
    }
}
