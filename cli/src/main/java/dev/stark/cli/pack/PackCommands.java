package dev.stark.cli.pack;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.cli.shell.TextFile;
import dev.stark.cli.shell.Watch;
import dev.stark.domain.pack.Packs;
import dev.stark.protocol.PackView;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "pack",
        description = "JavaScript programs that nodes run.",
        subcommands = {
            PackCommands.Register.class,
            PackCommands.ListAll.class,
            PackCommands.ListVersions.class,
            PackCommands.Delete.class
        })
public final class PackCommands {
    private static Columns<PackView> columns() {
        return new Columns<PackView>()
                .add("NAME", PackView::name)
                .add("VERSION", PackView::version)
                .add("RUNTIME", PackView::runtimeTag)
                .add("SIZE", pack -> ProgressLine.size(pack.size()))
                .addAge(PackView::createdAt)
                .add("DESCRIPTION", PackView::description);
    }

    @Command(
            name = "register",
            description = "Register a version of a pack: one CommonJS file whose default export is the program.",
            footer = "  stark pack register examples/bundle_volume_counter.js --name counter -V 0.0.1 -r universal")
    static final class Register extends ReportingVerb {
        @Parameters(paramLabel = "FILE", description = "The bundle.")
        private Path file = Path.of("");

        @Option(
                names = {"-n", "--name"},
                required = true,
                paramLabel = "NAME",
                description = "The pack's name.")
        private String name = "";

        @Option(
                names = {"-V", "--ver", "--version"},
                required = true,
                paramLabel = "VERSION",
                description = "A semantic version. It never changes once registered.")
        private String version = "";

        @Option(
                names = {"-r", "--runtime"},
                paramLabel = "RUNTIME",
                description = "node (the default), browser or universal.")
        private String runtime = "node";

        @Option(
                names = {"-d", "--description"},
                paramLabel = "TEXT",
                description = "For people.")
        private String description = "";

        @Option(
                names = "--visibility",
                paramLabel = "LABEL",
                description = "private (the default), public or system. It is only a label.")
        private String visibility = "private";

        @Override
        protected void run() throws IOException, InterruptedException {
            // UTF-16 takes twice the room that the server counts.
            String bundle = TextFile.read(file, 2 * Packs.MAX_BUNDLE_BYTES + 2);
            PackView pack = stark().packs().register(name, version, runtime, bundle, description, visibility);
            show(pack, "pack \"" + pack.name() + "\" " + pack.version() + " registered");
        }
    }

    @Command(
            name = "list",
            aliases = "ls",
            description = "List every version of every pack.",
            footer = "  stark pack list")
    static final class ListAll extends ReportingVerb {
        @Mixin
        private Watch watch = new Watch();

        @Override
        protected void run() throws IOException, InterruptedException {
            showList(watch, () -> stark().packs().list(), PackView::id, columns(), "No packs.");
        }
    }

    @Command(
            name = "versions",
            description = "List a pack's versions, the highest first.",
            footer = "  stark pack versions counter")
    static final class ListVersions extends ReportingVerb {
        @Parameters(paramLabel = "NAME", description = "The pack.")
        private String name = "";

        @Override
        protected void run() throws IOException, InterruptedException {
            showList(stark().packs().versions(name), columns(), "No versions.");
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete one version of a pack.",
            footer = "  stark pack delete counter --ver 0.0.1")
    static final class Delete extends ReportingVerb {
        @Parameters(paramLabel = "NAME", description = "The pack.")
        private String name = "";

        @Option(
                names = {"-V", "--ver", "--version"},
                paramLabel = "VERSION",
                description = "Which version, if it has several.")
        private @Nullable String version;

        @Mixin
        private ForceOption force = new ForceOption();

        @Option(names = "--ignore-in-use", description = "Delete it even if services or pods run it. They keep it.")
        private boolean ignoreInUse;

        @Override
        protected void run() throws IOException, InterruptedException {
            List<PackView> matches = stark().packs().versions(name).stream()
                    .filter(pack -> version == null || pack.version().equals(version))
                    .toList();
            if (matches.isEmpty()) {
                throw new CliFailure(ExitCode.NOT_FOUND, "pack \"" + name + "\" has no version " + version);
            }
            if (matches.size() > 1) {
                throw CliFailure.invalid(
                        "pack \"" + name + "\" has " + matches.size() + " versions; choose one with --ver");
            }
            confirm(force, "Delete version " + matches.get(0).version() + " of pack \"" + name + "\"?");
            stark().packs().delete(matches.get(0).id(), ignoreInUse);
            showDeleted("pack", name + "@" + matches.get(0).version());
        }
    }
}
