package dev.stark.cli.shell;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A verb that works in one namespace. */
public abstract class NamespacedVerb extends ReportingVerb {
    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NAME",
            order = 80,
            description = "The namespace, if not the one chosen with 'stark namespace use'.")
    private @Nullable String namespace;

    protected final String namespace() throws IOException {
        if (namespace != null && namespace.isEmpty()) {
            throw CliFailure.invalid("--namespace is empty");
        }
        return namespace == null ? settings().defaultNamespace() : namespace;
    }
}
