package dev.stark.cli.pod;

import picocli.CommandLine.Command;

@Command(
        name = "pod",
        description = "Run single processes, and look into those of services.",
        subcommands = {
            PodCreate.class,
            PodList.class,
            PodStatus.class,
            PodLogs.class,
            PodExec.class,
            PodTop.class,
            PodHistory.class,
            PodStop.class
        })
public final class PodCommands {}
