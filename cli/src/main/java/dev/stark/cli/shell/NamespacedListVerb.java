package dev.stark.cli.shell;

import java.io.IOException;
import java.util.UUID;
import java.util.function.Function;
import picocli.CommandLine.Mixin;

/** The {@code list} of a kind that lives in namespaces, with its --namespace, --all-namespaces and --watch. */
public abstract class NamespacedListVerb extends AllNamespacesVerb {
    @Mixin
    private Watch watch = new Watch();

    /** @param things the kind in the plural, for an empty list */
    protected final <T> void list(String things, Watch.Source<T> source, Function<T, UUID> id, Columns<T> columns)
            throws IOException, InterruptedException {
        showList(watch, source, id, columns, none(things));
    }
}
