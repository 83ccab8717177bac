package dev.stark.cli.secret;

import dev.stark.cli.shell.ForceOption;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "delete",
        aliases = "rm",
        description = "Delete a secret and the keys that decrypt its versions.",
        footer = "  stark secret delete db-creds --force")
final class SecretDelete extends SecretVerb {

    @Mixin
    private ForceOption force = new ForceOption();

    @Option(
            names = "--ignore-in-use",
            description = "Delete it even if pods use it. They keep what they hold, and cannot restart.")
    private boolean ignoreInUse;

    @Override
    protected void run() throws IOException, InterruptedException {
        stark().secrets().get(namespace(), name);
        confirm(force.given(), "Delete secret \"" + name + "\" in namespace \"" + namespace() + "\"?");
        stark().secrets().delete(namespace(), name, ignoreInUse);
        showDeleted("secret", name);
    }
}
