package dev.stark.cli.audit;

import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.Foreground;
import dev.stark.protocol.audit.AuditTrail;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A question to the event log of the server, or of a backup. */
abstract class AuditVerb extends ClientVerb {
    enum Format {
        TABLE,
        JSON,
        CSV
    }

    @Option(
            names = "--file",
            paramLabel = "BACKUP",
            order = 85,
            description = "Read a backup, with its master key, and no server.")
    private @Nullable Path file;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FORMAT",
            order = 90,
            description = "table (the default), json for an object a line, or csv.")
    Format format = Format.TABLE;

    abstract void ask(AuditTrail trail) throws IOException, InterruptedException;

    @Override
    protected final void run() throws IOException, InterruptedException {
        Path backup = file;
        if (backup == null) {
            ask(stark().audit());
        } else {
            Foreground.run(lifetime -> ask(extensions().backups().open(backup, terminal(), lifetime)));
        }
    }

    /** Prints the answers as they come. */
    final <T> void print(
            Columns<T> table,
            Columns<T> spreadsheet,
            String whenEmpty,
            boolean atOnce,
            Consumer<Consumer<T>> question) {
        RowPrinter<T> printer =
                new RowPrinter<>(format, format == Format.CSV ? spreadsheet : table, atOnce, terminal());
        try {
            question.accept(printer::add);
        } finally {
            printer.flush();
        }
        if (printer.isEmpty()) {
            terminal().note(whenEmpty);
        }
    }
}
