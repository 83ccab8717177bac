package dev.stark.cli.pod;

import dev.stark.cli.shell.Columns;
import dev.stark.protocol.PodHistoryView;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "history", description = "Show what has happened to a pod.", footer = "  stark pod history 3f2a91c0")
final class PodHistory extends PodVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        Columns<PodHistoryView> columns = new Columns<PodHistoryView>()
                .add("TIME", PodHistoryView::createdAt)
                .add("ACTION", PodHistoryView::action)
                .add("REASON", PodHistoryView::reason);
        showList(stark().pods().history(pod().id()), columns, "No history.");
    }
}
