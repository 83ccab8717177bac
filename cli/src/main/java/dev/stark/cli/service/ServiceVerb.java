package dev.stark.cli.service;

import static java.util.stream.Collectors.joining;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.protocol.ContainerView;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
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

    /** @param container null for the first that is not an init container */
    static ContainerView containerOf(ServiceView service, @Nullable String container) {
        if (service.containers().isEmpty()) {
            throw new CliFailure(ExitCode.FAILED, "the server is too old for this command; upgrade it");
        }
        return service.containers().stream()
                .filter(candidate ->
                        container == null ? !candidate.init() : candidate.name().equals(container))
                .findFirst()
                .orElseThrow(() -> new CliFailure(
                        ExitCode.NOT_FOUND,
                        "service \"%s\" has no container \"%s\"; it has %s"
                                .formatted(
                                        service.name(),
                                        container,
                                        service.containers().stream()
                                                .map(ContainerView::name)
                                                .collect(joining(", ")))));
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
