package dev.stark.cli.pod;

import dev.stark.protocol.LogEntry;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "logs",
        description = "Show what a pod wrote. Its node keeps the last megabyte, in memory.",
        footer = "  stark pod logs 3f2a91c0 --tail 20")
final class PodLogs extends PodVerb {
    @Option(names = "--tail", paramLabel = "COUNT", description = "Only the last lines.")
    private @Nullable Integer tail;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<LogEntry> entries = stark().pods().logs(pod().id(), tail);
        show(entries, () -> entries.forEach(entry -> terminal().print(entry.message())));
    }
}
