package dev.stark.cli.service;

import picocli.CommandLine.Command;

@Command(
        name = "service",
        description = "Keep a number of pods running.",
        subcommands = {
            ServiceCreate.class,
            ServiceList.class,
            ServiceStatus.class,
            ServiceLogs.class,
            ServiceScale.class,
            ServicePause.class,
            ServiceResume.class,
            ServiceDelete.class
        })
public final class ServiceCommands {}
