package dev.stark.cli;

import dev.stark.cli.shell.ClientVerb;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "logout", description = "Forget the saved token.", footer = "  stark logout")
final class Logout extends ClientVerb {
    @Override
    protected void run() throws IOException {
        settings().signOut();
        terminal().print("Signed out.");
    }
}
