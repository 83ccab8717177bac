package dev.stark.cli.secret;

import picocli.CommandLine.Command;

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
            SecretDelete.class
        })
public final class SecretCommands {}
