package dev.stark.cli.service;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.ServicesClient;
import dev.stark.protocol.RolloutView;
import dev.stark.protocol.ServiceView;
import java.time.Duration;
import java.time.Instant;
import picocli.CommandLine.Option;

/** Waiting until a service has replaced its pods. */
final class RolloutOptions {
    private static final Duration POLL = Duration.ofMillis(200);

    @Option(
            names = "--wait",
            order = 51,
            description = "Wait until the new pods are ready and the old ones have ended.")
    boolean wait;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            order = 52,
            converter = DurationConverter.class,
            description = "How long --wait waits for the next pod, as 30s or 2m (the default).")
    private Duration timeout = Duration.ofMinutes(2);

    /** Each further pod that is up to date starts the time again, so that a large service needs no longer timeout. */
    void await(ServiceView service, ServicesClient services, Terminal terminal) throws InterruptedException {
        Instant giveUp = Instant.now();
        int most = -1;
        while (wait) {
            RolloutView rollout = services.rollout(service.id());
            if (rollout.updatedPods() > most) {
                most = rollout.updatedPods();
                giveUp = Instant.now().plus(timeout);
                terminal.note(most + "/" + rollout.pods() + " pods are up to date and ready");
            }
            if (rollout.finished()) {
                return;
            }
            if (Instant.now().isAfter(giveUp) || service.status().equals("paused")) {
                throw new CliFailure(
                        ExitCode.UNAVAILABLE,
                        "the change is recorded, but its rollout has halted: " + rollout.waitingFor());
            }
            Thread.sleep(POLL.toMillis());
        }
    }
}
