package dev.stark.cli.service;

import dev.stark.cli.shell.ForceOption;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "delete",
        aliases = "rm",
        description = "Delete a service and stop its pods.",
        footer = "  stark service delete my-api --force")
final class ServiceDelete extends ServiceVerb {
    @Mixin
    private ForceOption force = new ForceOption();

    @Override
    protected void run() throws IOException, InterruptedException {
        ServiceView service = service();
        confirm(force.given(), "Delete service \"" + name + "\" and stop its pods?");
        stark().services().delete(service.id());
        showDeleted("service", name);
    }
}
