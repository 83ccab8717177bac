package dev.stark.cli.volume;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ProgressLine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.io.input.ProxyInputStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "upload",
        description = "Make a tar the contents of a volume that is not mounted: all of it, or nothing.",
        footer = "  stark volume upload counter-data --node worker-1 --input backup.tar --replace")
final class VolumeUpload extends ClientVerb {
    @Mixin
    private VolumeName volume = new VolumeName();

    @Option(
            names = {"-i", "--input"},
            required = true,
            paramLabel = "FILE",
            description = "The tar, not compressed; - is standard input.")
    private String input = "";

    @Option(names = "--replace", description = "Erase what the volume holds. Without this it must be empty.")
    private boolean replace;

    @Override
    protected void run() throws IOException, InterruptedException {
        String name = stark().volumes().get(volume.node, volume.name()).name();
        if (Files.isDirectory(Path.of(input))) {
            throw CliFailure.invalid(input + " is a directory; pipe it in with: tar -C " + input
                    + " -c . | stark volume upload ... --input -");
        }
        long expected = input.equals("-") ? 0 : Files.size(Path.of(input));
        long bytes;
        try (ProgressLine progress = new ProgressLine(terminal());
                InputStream source = input.equals("-") ? terminal().in() : Files.newInputStream(Path.of(input))) {
            AtomicLong sent = new AtomicLong();
            InputStream counted = new ProxyInputStream(source) {
                @Override
                protected void afterRead(int count) {
                    progress.update(sent.addAndGet(Math.max(0, count)), expected);
                }
            };
            bytes = stark().volumes().upload(volume.node, name, counted, replace);
        }
        terminal().print("volume \"" + name + "\" restored from " + ProgressLine.size(bytes));
    }
}
