package dev.stark.cli.service;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import picocli.CommandLine.Parameters;

/** A verb about one service. */
abstract class ServiceVerb extends NamespacedVerb {
    @Parameters(index = "0", paramLabel = "NAME", description = "The service.")
    String name = "";

    static String readiness(ServiceView service) {
        return service.readyReplicas() + "/"
                + (service.replicas() == 0 || service.status().equals("stopped")
                        ? service.updatedReplicas()
                        : service.replicas());
    }

    final ServiceView service() throws IOException, InterruptedException {
        return stark().services().get(namespace(), name);
    }

    final void report(ServiceView service, String what) {
        show(
                service,
                "service \"" + name + "\" " + what + ": " + readiness(service) + " pods ready"
                        + PodFormatting.because(service.statusMessage()));
    }
}
