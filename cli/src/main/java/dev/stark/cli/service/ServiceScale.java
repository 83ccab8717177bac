package dev.stark.cli.service;

import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "scale",
        description = "Change how many pods a service has.",
        footer = "  stark service scale my-api --replicas 5")
final class ServiceScale extends ServiceVerb {
    @Option(
            names = {"-r", "--replicas"},
            required = true,
            paramLabel = "COUNT",
            description = "How many pods; 0 means one on each matching node, not none.")
    private int replicas;

    @Override
    protected void run() throws IOException, InterruptedException {
        report(
                stark().services().scale(service().id(), replicas),
                "scaled to " + (replicas == 0 ? "one pod a node" : Integer.toString(replicas)));
    }
}
