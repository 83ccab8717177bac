package dev.stark.cli.pod;

import dev.stark.protocol.PodView;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "stop",
        description = "Stop a pod: its stop signal, then SIGKILL after its grace period. A service replaces it.",
        footer = "  stark pod stop 3f2a91c0")
final class PodStop extends PodVerb {
    @Option(
            names = {"-f", "--force"},
            description = "Kill it at once.")
    private boolean force;

    @Override
    protected void run() throws IOException, InterruptedException {
        PodView pod = stark().pods().stop(pod().id(), force);
        show(pod, "pod " + pod.id() + " is " + pod.status());
    }
}
