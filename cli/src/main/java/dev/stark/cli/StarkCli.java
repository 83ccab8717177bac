package dev.stark.cli;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.audit.AuditCommands;
import dev.stark.cli.external.ExternalCommands;
import dev.stark.cli.manifest.ApplyCommand;
import dev.stark.cli.manifest.DeleteCommand;
import dev.stark.cli.namespace.NamespaceCommands;
import dev.stark.cli.node.NodeCommands;
import dev.stark.cli.pack.PackCommands;
import dev.stark.cli.pod.PodCommands;
import dev.stark.cli.run.RunCommand;
import dev.stark.cli.secret.ConfigCommands;
import dev.stark.cli.secret.SecretCommands;
import dev.stark.cli.service.ServiceCommands;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.FailureHandler;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.shell.Verb;
import dev.stark.cli.token.TokenCommands;
import dev.stark.cli.volume.VolumeCommands;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The root of the command tree. */
@Command(
        name = "stark",
        description = "Secrets that travel through Kafka, encrypted, into running pods.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "%nGet started:",
            "  stark dev &",
            "  stark secret create db-creds --prompt password --prefix DB_",
            "  stark service create api --secret db-creds -- ./serve",
            "%nExit codes: 0 done, 1 failed, 2 invalid input, 3 not found, 4 conflict,",
            "5 not allowed, 6 server unavailable."
        })
public final class StarkCli implements Verb.Root {
    private final Terminal terminal;
    private final ServerExtensions extensions;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            order = 99,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    private StarkCli(Terminal terminal, ServerExtensions extensions) {
        this.extensions = extensions;
        this.terminal = terminal;
    }

    public static void main(String[] args) {
        int code = run(Terminal.ofProcess(), ServerExtensions.NONE, args);
        // The JVM's exit waits 300 ms for a thread in native code, and Java 17 has no other way to close an HttpClient.
        Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().endsWith("-SelectorManager"))
                .forEach(Thread::interrupt);
        System.exit(code);
    }

    public static int run(Terminal terminal, ServerExtensions more, String... args) {
        FailureHandler failures = new FailureHandler(terminal);
        if (Arrays.stream(args).anyMatch(argument -> argument.indexOf('\uFFFD') >= 0)) {
            return failures.ofRun(CliFailure.invalid(
                    "an argument is not UTF-8 and would be altered; give such a value with --from-file"));
        }
        List<Class<?>> commands = new ArrayList<>(more.commands());
        commands.addAll(List.of(
                SecretCommands.class,
                ConfigCommands.class,
                ServiceCommands.class,
                PodCommands.class,
                RunCommand.class,
                ApplyCommand.class,
                DeleteCommand.class,
                ExternalCommands.class,
                VolumeCommands.class,
                PackCommands.class,
                NamespaceCommands.class,
                NodeCommands.class,
                TokenCommands.class,
                AuditCommands.class,
                StatusCommand.class,
                KeyCommands.class,
                BackupCommand.class,
                Login.class,
                Logout.class,
                Completion.class));
        // Reading the annotations of the whole tree takes longer than a request, so only the named branch is built.
        CommandLine cli = new CommandLine(new StarkCli(terminal, more));
        named(commands, args, 0)
                .filter(command -> command != Completion.class)
                .ifPresentOrElse(
                        command -> cli.addSubcommand(branch(command, args)),
                        () -> commands.forEach(cli::addSubcommand));
        cli.getCommandSpec()
                .version("stark "
                        + requireNonNullElse(StarkCli.class.getPackage().getImplementationVersion(), "(unpackaged)"));
        return cli.setOut(terminal.out())
                .setErr(terminal.err())
                // "@name" is a fair password, not a file of arguments.
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setUsageHelpWidth(100)
                .setParameterExceptionHandler((failure, given) -> failures.ofUsage(failure))
                .setExecutionExceptionHandler((failure, command, parsed) -> failures.ofRun(failure))
                .setExecutionStrategy(StarkCli::execute)
                .execute(args);
    }

    @Override
    public Terminal terminal() {
        return terminal;
    }

    @Override
    public ServerExtensions extensions() {
        return extensions;
    }

    /** The command; or if the arguments name one of its verbs, a noun of its name with that verb alone. */
    private static CommandLine branch(Class<?> command, String[] args) {
        return named(List.of(command.getAnnotation(Command.class).subcommands()), args, 1)
                .map(verb ->
                        new CommandLine(CommandLine.Model.CommandSpec.create().name(args[0])).addSubcommand(verb))
                .orElseGet(() -> new CommandLine(command));
    }

    private static Optional<Class<?>> named(List<Class<?>> commands, String[] args, int place) {
        return commands.stream()
                .filter(command -> args.length > place
                        && command.getAnnotation(Command.class).name().equals(args[place]))
                .findFirst();
    }

    /** A noun without a verb shows its verbs. */
    private static int execute(CommandLine.ParseResult parsed) {
        List<CommandLine> path = parsed.asCommandLineList();
        CommandLine last = path.get(path.size() - 1);
        if (last.getCommand() instanceof Verb
                || path.stream().anyMatch(step -> step.isUsageHelpRequested() || step.isVersionHelpRequested())) {
            return new CommandLine.RunLast().execute(parsed);
        }
        last.usage(last.getErr());
        return ExitCode.INVALID.number();
    }
}
