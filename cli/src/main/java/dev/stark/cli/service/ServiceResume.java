package dev.stark.cli.service;

import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
        name = "resume",
        description = "Bring a paused service back to its number of pods.",
        footer = "  stark service resume my-api")
final class ServiceResume extends ServiceVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        report(stark().services().setPaused(service().id(), false), "resumed");
    }
}
