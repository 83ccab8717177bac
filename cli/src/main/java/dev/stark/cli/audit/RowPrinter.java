package dev.stark.cli.audit;

import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.Terminal;
import dev.stark.protocol.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Prints any number of rows in bounded memory. A table is aligned a few hundred rows at a time. */
final class RowPrinter<T> {
    private static final int ALIGNED_AT_ONCE = 500;

    private final AuditVerb.Format format;
    private final Columns<T> columns;
    private final int batchSize;
    private final Terminal terminal;
    private final List<T> batch = new ArrayList<>();
    private boolean begun;

    RowPrinter(AuditVerb.Format format, Columns<T> columns, boolean atOnce, Terminal terminal) {
        this.format = format;
        this.columns = columns;
        this.batchSize = atOnce ? 1 : ALIGNED_AT_ONCE;
        this.terminal = terminal;
    }

    /** A cell that a spreadsheet would take for a formula gets an apostrophe before it. */
    static String csvCell(String text) {
        String inert = text.matches("(?s)\\s*[=+@-].*") ? "'" + text : text;
        return inert.matches("(?s).*[\",;].*") ? '"' + inert.replace("\"", "\"\"") + '"' : inert;
    }

    void add(T row) {
        batch.add(row);
        if (batch.size() >= batchSize) {
            flush();
        }
    }

    boolean isEmpty() {
        return !begun;
    }

    void flush() {
        if (batch.isEmpty()) {
            return;
        }
        switch (format) {
            case JSON -> batch.forEach(row -> terminal.print(Json.text(row)));
            case CSV ->
                Stream.concat(
                                Stream.of(columns.headings()).filter(any -> !begun),
                                batch.stream().map(columns::values))
                        .forEach(cells -> terminal.print(
                                cells.stream().map(RowPrinter::csvCell).collect(joining(","))));
            case TABLE -> {
                if (begun) {
                    columns.printMore(batch, "", terminal);
                } else {
                    columns.print(batch, terminal);
                }
            }
        }
        begun = true;
        batch.clear();
        terminal.requireOpen();
    }
}
