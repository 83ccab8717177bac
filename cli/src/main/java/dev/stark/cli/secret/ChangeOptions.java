package dev.stark.cli.secret;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.SecretsClient;
import dev.stark.protocol.SecretStatusView;
import dev.stark.protocol.SecretView;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What an update and a rollback share: a condition on the version, and waiting for the pods. */
final class ChangeOptions {
    private static final Duration POLL = Duration.ofMillis(50);

    @Option(names = "--if-version", paramLabel = "NUMBER", order = 30, description = "Only if it has this version.")
    @Nullable
    Integer ifVersion;

    @Option(names = "--wait", order = 31, description = "Wait until every pod has acknowledged it.")
    private boolean wait;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            order = 32,
            converter = DurationConverter.class,
            description = "How long --wait waits, as 30s or 2m (the default).")
    private Duration timeout = Duration.ofMinutes(2);

    /** A pod that has gone on to a later version counts too. */
    void awaitPods(SecretView secret, SecretsClient secrets, Terminal terminal) throws InterruptedException {
        awaitPods(secret.version(), () -> secrets.status(secret.namespace(), secret.name()), terminal);
    }

    void awaitPods(int version, Supplier<SecretStatusView> holders, Terminal terminal) throws InterruptedException {
        Instant giveUp = Instant.now().plus(timeout);
        String shown = "";
        while (wait) {
            SecretStatusView status = holders.get();
            List<SecretStatusView.Holder> behind = status.pods().stream()
                    .filter(pod -> !pod.current()
                            && (status.version() == version || requireNonNullElse(pod.version(), 0) < version))
                    .toList();
            String progress = (status.pods().size() - behind.size()) + "/"
                    + status.pods().size() + " pods hold version " + version;
            if (!progress.equals(shown)) {
                terminal.note(progress);
                shown = progress;
            }
            if (behind.isEmpty()) {
                status.lost().forEach(pod -> terminal.warn(SecretVersions.describeLost(pod)));
                return;
            }
            if (Instant.now().isAfter(giveUp)) {
                behind.forEach(pod -> terminal.note("  pod " + PodFormatting.shortId(pod.podId()) + " on node "
                        + pod.nodeName() + " holds " + (pod.version() == null ? "none" : "version " + pod.version())
                        + " and is " + pod.status() + PodFormatting.because(pod.statusMessage())));
                throw new CliFailure(
                        ExitCode.UNAVAILABLE,
                        "the new version is written, but " + behind.size() + " pods have not acknowledged it");
            }
            Thread.sleep(POLL.toMillis());
        }
    }
}
