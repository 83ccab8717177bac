package dev.stark.cli;

import dev.stark.cli.shell.Verb;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "completion",
        description = "Print a completion script for bash and zsh.",
        footer = "  source <(stark completion)")
final class Completion extends Verb {
    private enum Shell {
        BASH,
        ZSH
    }

    @Parameters(arity = "0..1", paramLabel = "SHELL", description = "bash (the default) or zsh.")
    private Shell shell = Shell.BASH;

    @Override
    protected void run() {
        if (shell == Shell.ZSH) {
            terminal().out().println("autoload -U +X compinit && compinit");
        }
        terminal().out().println(AutoComplete.bash("stark", root().commandLine()));
    }
}
