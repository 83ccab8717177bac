package dev.stark.cli.service;

import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
        name = "pause",
        description = "Leave a service's pods as they are: none is added, replaced or removed.",
        footer = "  stark service pause my-api")
final class ServicePause extends ServiceVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        report(stark().services().setPaused(service().id(), true), "paused");
    }
}
