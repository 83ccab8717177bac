package dev.stark.cli.shell;

import picocli.CommandLine.Option;

/** The option that skips a deletion's question. */
public final class ForceOption {
    @Option(
            names = {"-f", "--force"},
            description = "Do not ask.")
    private boolean force;

    public boolean given() {
        return force;
    }
}
