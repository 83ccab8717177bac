package dev.stark.cli.pod;

import dev.stark.protocol.LogEntry;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "logs",
        description = "Show what a pod's process wrote. Its node keeps the last megabyte, in memory.",
        footer = {"  stark pod logs 3f2a91c0 --tail 20 -f", "  stark pod logs 3f2a91c0 --previous"})
final class PodLogs extends PodVerb {
    @Option(names = "--tail", paramLabel = "COUNT", description = "Only the last lines.")
    private @Nullable Integer tail;

    @Option(
            names = {"-f", "--follow"},
            description = "Go on printing, through restarts, until the pod is finished.")
    private boolean follow;

    @Option(
            names = {"-p", "--previous"},
            description = "Those of the process before the last restart.")
    private boolean previous;

    @Override
    protected void run() throws IOException, InterruptedException {
        UUID id = pod().id();
        if (follow && !previous) {
            stark().pods().followLogs(id, tail, entry -> showLine(entry, entry.message()));
        } else {
            List<LogEntry> entries = previous
                    ? stark().pods().previousLogs(id, tail)
                    : stark().pods().logs(id, tail);
            show(entries, () -> entries.forEach(entry -> terminal().print(entry.message())));
        }
    }
}
