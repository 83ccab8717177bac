package dev.stark.cli.shell;

import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** A verb whose result can be a table or JSON. */
public abstract class ReportingVerb extends ClientVerb {
    private enum Format {
        TABLE,
        JSON
    }

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FORMAT",
            order = 90,
            description = "table (the default) or json.")
    private Format format = Format.TABLE;

    protected final void show(Object json, Runnable forPeople) {
        if (format == Format.JSON) {
            terminal().printJson(json);
        } else {
            forPeople.run();
        }
    }

    protected final void show(Object json, String line) {
        show(json, () -> terminal().print(line));
    }

    protected final <T> void showList(List<T> items, Columns<T> columns, String whenEmpty) {
        show(items, () -> {
            if (items.isEmpty()) {
                terminal().note(whenEmpty);
            } else {
                columns.print(items, terminal());
            }
        });
    }

    protected final void showDeleted(String kind, String name) {
        show(Map.of("deleted", true), kind + " \"" + name + "\" deleted");
    }
}
