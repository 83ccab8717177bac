package dev.stark.cli.volume;

import dev.stark.cli.shell.AtomicFile;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ProgressLine;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "download",
        description = "Save a volume's contents as a tar. The file appears only once it is whole.",
        footer = "  stark volume download counter-data --node worker-1 --output backup.tar")
final class VolumeDownload extends ClientVerb {
    @Mixin
    private VolumeName volume = new VolumeName();

    @Option(
            names = {"-o", "--output", "-O", "--out-file"},
            required = true,
            paramLabel = "FILE",
            description = "The tar to write; - is standard output.")
    private String output = "";

    @Override
    protected void run() throws IOException, InterruptedException {
        String name = volume.name();
        long bytes;
        try (ProgressLine progress = new ProgressLine(terminal())) {
            bytes = AtomicFile.writeOrPipe(
                    output, terminal(), out -> stark().volumes().download(volume.node, name, out, progress::update));
        }
        terminal().note("volume \"" + name + "\" downloaded: " + ProgressLine.size(bytes));
    }
}
