package dev.stark.cli.pod;

import dev.stark.cli.shell.ForceOption;
import dev.stark.protocol.PodView;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "delete",
        aliases = "rm",
        description = "Stop a pod, wait until it has ended, and remove its record and logs. A service replaces it.",
        footer = "  stark pod delete 3f2a91c0 --force")
final class PodDelete extends PodVerb {
    @Mixin
    private ForceOption force = new ForceOption();

    @Option(names = "--now", description = "Kill it without a grace period.")
    private boolean now;

    @Override
    protected void run() throws IOException, InterruptedException {
        PodView pod = pod();
        String name = pod.name() == null ? PodFormatting.shortId(pod.id()) : pod.name();
        confirm(force, "Delete pod \"" + name + "\"?");
        new PodRemoval(stark(), pod.id()).remove(now);
        showDeleted("pod", name);
    }
}
