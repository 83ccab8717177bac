package dev.stark.cli.shell;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A verb that lists what one namespace holds, or all. */
public abstract class ListVerb extends NamespacedVerb {
    @Option(
            names = {"-A", "--all-namespaces"},
            order = 81,
            description = "List every namespace.")
    protected boolean all;

    protected final @Nullable String scope() throws IOException {
        return all ? null : namespace();
    }

    protected final String none(String things) throws IOException {
        return "No " + things + (all ? "." : " in namespace \"" + namespace() + "\".");
    }
}
