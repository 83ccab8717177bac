package dev.stark.cli.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.shell.AtomicFile;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.TextFile;
import dev.stark.protocol.Json;
import dev.stark.protocol.audit.AuditTrail;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Verification;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description =
                "Check every link of the log, and the server's read models against a replay. Exits with 1 on a fault.",
        footer = "  stark audit verify --checkpoint last.json --save-checkpoint last.json")
final class AuditVerify extends AuditVerb {
    private static final int MAX_CHECKPOINT_BYTES = 4 * 1024 * 1024;

    @Option(
            names = "--checkpoint",
            paramLabel = "FILE",
            description = "Also check that all which an earlier verification saw is still there.")
    private @Nullable Path earlier;

    @Option(
            names = "--save-checkpoint",
            paramLabel = "FILE",
            description = "If all is well, save the end of each stream for a later check.")
    private @Nullable Path save;

    @Override
    void ask(AuditTrail trail) throws IOException, InterruptedException {
        Verification result = trail.verify(earlier == null ? null : read(earlier));
        Checkpoint checkpoint = result.checkpoint();
        if (checkpoint != null && save != null) {
            AtomicFile.write(
                    save,
                    out -> new ByteArrayInputStream((Json.pretty(checkpoint) + "\n").getBytes(UTF_8)).transferTo(out));
        }
        if (format == Format.JSON) {
            terminal().print(Json.text(result));
        } else if (result.fault() == null) {
            terminal()
                    .print(result.events() + " events in " + result.streams() + " streams are whole"
                            + (result.comparedReadModels() ? ", and the read models agree with them" : "") + ".");
        }
        if (result.fault() != null) {
            throw new CliFailure(ExitCode.FAILED, result.fault().message());
        }
    }

    private static Checkpoint read(Path file) throws IOException {
        return Json.parse(TextFile.read(file, MAX_CHECKPOINT_BYTES).getBytes(UTF_8), Checkpoint.class)
                .filter(Checkpoint::isWhole)
                .orElseThrow(() -> CliFailure.invalid(file + " is not a checkpoint that --save-checkpoint wrote"));
    }
}
