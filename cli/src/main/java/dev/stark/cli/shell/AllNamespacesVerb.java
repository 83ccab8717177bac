package dev.stark.cli.shell;

import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A verb that lists what one namespace holds, or all. */
public abstract class AllNamespacesVerb extends NamespacedVerb {
    @Option(
            names = {"-A", "--all-namespaces"},
            order = 81,
            description = "List every namespace.")
    private boolean all;

    protected final @Nullable String scope() throws IOException {
        return all ? null : namespace();
    }

    protected final String none(String things) throws IOException {
        return "No " + things + (all ? "." : " in namespace \"" + namespace() + "\".");
    }

    /** The start of a table: with --all-namespaces, a column that names each row's. */
    protected final <T> Columns<T> columns(Function<T, @Nullable Object> namespace) {
        return new Columns<T>().addIf(all, "NAMESPACE", namespace);
    }
}
