package dev.stark.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.cli.shell.TextFile;
import dev.stark.client.ClusterClient;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.protocol.KeyStatusView;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "key",
        description = "Change the master key.",
        subcommands = {KeyCommands.Rotate.class, KeyCommands.Status.class})
final class KeyCommands {
    @Command(
            name = "rotate",
            description =
                    "Put a new master key in force while serving. It comes from the server's key file or command, which you change first, or from --new-key-file. 'stark dev' makes its own.",
            footer = {"  stark key rotate", "  stark key rotate --new-key-file next.key"})
    static final class Rotate extends ReportingVerb {
        @Option(
                names = "--new-key-file",
                paramLabel = "FILE",
                description = "Send this key. The server must be given it at its next start.")
        private @Nullable Path file;

        @Override
        protected void run() throws IOException, InterruptedException {
            ClusterClient cluster = stark().cluster();
            KeyStatusView status = cluster.rotateKey(
                    file == null
                            ? null
                            : MasterKeySource.passphraseIn(
                                    TextFile.read(file, 8192).getBytes(UTF_8), file.toString()));
            terminal()
                    .note("The new key is in force" + (file == null ? "." : "; start the server with it from now on."));
            Instant lastProgress = Instant.now();
            while (status.keysToRewrap() > 0) {
                Thread.sleep(200);
                long before = status.keysToRewrap();
                status = cluster.keyStatus();
                lastProgress = status.keysToRewrap() < before ? Instant.now() : lastProgress;
                if (Instant.now().isAfter(lastProgress.plusSeconds(90))) {
                    throw new CliFailure(
                            ExitCode.UNAVAILABLE,
                            status.keysToRewrap()
                                    + " data keys are still under the old key; the server goes on trying, and its log says why");
                }
            }
            show(status, "master key rotated to " + status.masterKeyId() + "; every data key is under it");
        }
    }

    @Command(
            name = "status",
            description = "Show which master key is in force, and how far a rotation has come.",
            footer = "  stark key status")
    static final class Status extends ReportingVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<KeyStatusView> fields = new Columns<KeyStatusView>()
                    .add("Master key", KeyStatusView::masterKeyId)
                    .add("Rotations", KeyStatusView::generation)
                    .add("Under the old key", KeyStatusView::keysToRewrap);
            showFields(stark().cluster().keyStatus(), fields);
        }
    }
}
