package dev.stark.cli.volume;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.protocol.Json;
import dev.stark.protocol.VolumeView;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "volume",
        description = "Directories that last, each on one node.",
        subcommands = {
            VolumeCommands.Create.class,
            VolumeCommands.ListAll.class,
            VolumeCommands.Get.class,
            VolumeDownload.class,
            VolumeUpload.class,
            VolumeCommands.Delete.class
        })
public final class VolumeCommands {
    abstract static class Named extends ReportingVerb {
        @Mixin
        VolumeName volume = new VolumeName();
    }

    @Command(
            name = "create",
            description = "Create a volume. Data that the node still has under the name is kept.",
            footer = "  stark volume create counter-data --node worker-1")
    static final class Create extends Named {
        @Option(names = "--namespace", paramLabel = "NAME", description = "Let only this namespace's pods mount it.")
        private @Nullable String namespace;

        @Option(names = "--exclusive", description = "Let only one pod at a time run on it, as a database needs.")
        private boolean exclusive;

        @Override
        protected void run() throws IOException, InterruptedException {
            VolumeView created = stark().volumes().create(volume.node, volume.name(), namespace, exclusive);
            show(created, "volume \"" + created.name() + "\" created on node \"" + created.nodeName() + "\"");
        }
    }

    @Command(
            name = "list",
            aliases = "ls",
            description = "List volumes.",
            footer = "  stark volume list --node worker-1")
    static final class ListAll extends ReportingVerb {
        @Option(
                names = {"-n", "--node"},
                paramLabel = "NODE",
                description = "Only those on this node, by name or id.")
        private @Nullable String node;

        @Mixin
        private Watch watch = new Watch();

        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<VolumeView> columns = new Columns<VolumeView>()
                    .add("NAME", VolumeView::name)
                    .add("NODE", VolumeView::nodeName)
                    .add("NAMESPACE", volume -> requireNonNullElse(volume.namespace(), "(any)"))
                    .addAge(VolumeView::createdAt);
            showList(watch, () -> stark().volumes().list(node), VolumeView::id, columns, "No volumes.");
        }
    }

    @Command(
            name = "get",
            description = "Show a volume, and what mounts it.",
            footer = "  stark volume get counter-data --node worker-1")
    static final class Get extends Named {
        @Override
        protected void run() throws IOException, InterruptedException {
            VolumeView found = stark().volumes().get(volume.node, volume.name());
            List<String> users = stark().volumes().users(volume.node, volume.name());
            show(
                    Json.objectOf(found).putPOJO("usedBy", users),
                    () -> new Columns<VolumeView>()
                            .add("Name", VolumeView::name)
                            .add("Id", VolumeView::id)
                            .add("Node", VolumeView::nodeName)
                            .add("Namespace", VolumeView::namespace)
                            .add("Exclusive", VolumeView::exclusive)
                            .add("Created", VolumeView::createdAt)
                            .add("Used by", any -> users.isEmpty() ? "nothing" : users)
                            .describe(found, terminal()));
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete a volume's record. Its data stays on the node unless you pass --purge.",
            footer = "  stark volume delete counter-data --node worker-1 --purge")
    static final class Delete extends Named {
        @Option(names = "--purge", description = "Also erase the data. Refused while it is mounted.")
        private boolean purge;

        @Mixin
        private ForceOption force = new ForceOption();

        @Option(
                names = "--ignore-in-use",
                description = "Delete it even if pods use it. They keep it until they stop, and cannot restart.")
        private boolean ignoreInUse;

        @Override
        protected void run() throws IOException, InterruptedException {
            VolumeView found = stark().volumes().get(volume.node, volume.name());
            confirm(
                    force,
                    "Delete volume \"" + found.name() + "\" on node \"" + found.nodeName() + "\""
                            + (purge ? " and erase its data?" : "?"));
            if (purge) {
                stark().volumes().purge(volume.node, found.name(), ignoreInUse);
            } else {
                stark().volumes().delete(volume.node, found.name(), ignoreInUse);
            }
            show(
                    Map.of("deleted", true),
                    "volume \"" + found.name() + "\" deleted; its data " + (purge ? "is erased" : "stays on the node"));
        }
    }
}
