package dev.stark.cli.shell;

import dev.stark.protocol.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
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

    protected final boolean wantsJson() {
        return format == Format.JSON;
    }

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

    /** One thing, a field a line. */
    protected final <T> void showFields(T item, Columns<T> fields) {
        show(item, () -> fields.describe(item, terminal()));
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

    /** With --watch, JSON is one object a line, and one that is gone is repeated with {@code "deleted":true}. */
    protected final <T> void showList(
            Watch watch, Watch.Source<T> source, Function<T, UUID> id, Columns<T> columns, String whenEmpty)
            throws IOException, InterruptedException {
        List<T> items = source.get();
        if (!watch.wanted) {
            showList(items, columns, whenEmpty);
        } else if (format == Format.JSON) {
            items.forEach(item -> showLine(item, ""));
            Watch.follow(items, source, id, columns, terminal(), (changed, gone) -> {
                changed.forEach(item -> showLine(item, ""));
                gone.forEach(item -> showLine(Json.objectOf(item).put("deleted", true), ""));
            });
        } else {
            columns.print(items, terminal());
            Watch.follow(items, source, id, columns, terminal(), (changed, gone) -> {
                columns.printMore(changed, "", terminal());
                columns.printMore(gone, "(deleted)", terminal());
            });
        }
    }

    /** One item of a stream.  */
    protected final void showLine(Object json, String line) {
        terminal().print(format == Format.JSON ? Json.text(json) : line);
        terminal().requireOpen();
    }

    protected final void showDeleted(String kind, String name) {
        show(Map.of("deleted", true), kind + " \"" + name + "\" deleted");
    }
}
