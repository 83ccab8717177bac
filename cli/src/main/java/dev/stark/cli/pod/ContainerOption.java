package dev.stark.cli.pod;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which of a pod's containers a verb is about. */
public final class ContainerOption {
    @Option(
            names = {"-c", "--container"},
            paramLabel = "NAME",
            description = "The container. The default is the pod's first.")
    private @Nullable String name;

    public @Nullable String name() {
        return name;
    }
}
