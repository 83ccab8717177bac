package dev.stark.cli.secret;

import dev.stark.cli.shell.ForceOption;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "secret",
        description = "Create, update and delete secrets. No command shows a value.",
        subcommands = {
            SecretCreate.class,
            SecretList.class,
            SecretGet.class,
            SecretUpdate.class,
            SecretVersions.Status.class,
            SecretVersions.History.class,
            SecretVersions.Rollback.class,
            SecretVersions.Destroy.class,
            SecretCommands.Delete.class
        })
public final class SecretCommands {
    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete a secret and the keys that decrypt its versions.",
            footer = "  stark secret delete db-creds --force")
    static final class Delete extends SecretVerb {

        @Mixin
        private ForceOption force = new ForceOption();

        @Option(
                names = "--ignore-in-use",
                description = "Delete it even if pods use it. They keep what they hold, and cannot restart.")
        private boolean ignoreInUse;

        @Override
        protected void run() throws IOException, InterruptedException {
            stark().secrets().get(namespace(), name);
            confirm(force, "Delete secret \"" + name + "\" in namespace \"" + namespace() + "\"?");
            stark().secrets().delete(namespace(), name, ignoreInUse);
            showDeleted("secret", name);
        }
    }
}
