package dev.stark.cli.service;

import dev.stark.cli.pod.KubernetesSpelling;
import dev.stark.cli.pod.WorkloadOptions;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that creating and updating a service share. */
abstract class ServiceWrite extends ServiceVerb {
    @Option(
            names = {"-r", "--replicas"},
            paramLabel = "COUNT",
            order = 1,
            description = "How many pods; 0 means one on each matching node. A new service has 1.")
    @Nullable
    Integer replicas;

    @Option(
            names = {"-p", "--pack"},
            paramLabel = "NAME",
            order = 2,
            description = "A pack to run, in place of a command.")
    @Nullable
    String pack;

    @Option(
            names = "--strategy",
            paramLabel = "STRATEGY",
            order = 26,
            converter = KubernetesSpelling.class,
            description = "How pods are replaced: rolling (the default), or recreate, where all old ones end first.")
    @Nullable
    String strategy;

    @Mixin
    WorkloadOptions options = new WorkloadOptions();

    @Parameters(index = "1..*", paramLabel = "COMMAND", description = "The program and its arguments.")
    List<String> command = new ArrayList<>();
}
