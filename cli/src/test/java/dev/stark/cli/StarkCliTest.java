package dev.stark.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.cli.audit.AuditCommands;
import dev.stark.cli.namespace.NamespaceCommands;
import dev.stark.cli.node.NodeCommands;
import dev.stark.cli.pack.PackCommands;
import dev.stark.cli.pod.PodCommands;
import dev.stark.cli.secret.SecretCommands;
import dev.stark.cli.service.ServiceCommands;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Settings;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.token.TokenCommands;
import dev.stark.cli.volume.VolumeCommands;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** What the command does before it reaches a server. */
class StarkCliTest {
    @TempDir
    Path home;

    private final ByteArrayOutputStream output = new ByteArrayOutputStream();

    private Terminal terminal(Map<String, String> more) {
        Map<String, String> env = new HashMap<>(more);
        env.put("HOME", home.toString());
        return Terminal.of(InputStream.nullInputStream(), output, output, env);
    }

    private int run(String line) {
        return StarkCli.run(terminal(Map.of()), ServerExtensions.NONE, line.split(" ", -1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            secret create db --from-literal CANARY | must be written KEY=VALUE
            secret create db --from-literal CANARY+/== | each key must be
            secret create db --from-literal k=half CANARY | more arguments
            secret create db --from-litral=k=CANARY | did you mean --from-literal
            secret create db --from-literal k=CANARY --from-literal k=CANARY | repeats the name
            secret create db --from-literal k=CANARY --from-stdin k | given twice
            secret create db --from-file k=CANARY | "k" does not exist
            secret create db --from-literal k=CANARY\uFFFD | not UTF-8
            secret create db --inject CANARY | --inject must be
            secret create db --from-literal k=CANARY --prefix A --mount-path /m | one mode
            secret create db --inject volume --from-literal k=CANARY | need --mount-path
            secret create db --prompt k | no terminal
            secret create db | at least one value
            secret update db | nothing to change
            secret craete CANARY | there are create, list
            service create api | after --
            node token n --ttl CANARY | 90s
            """)
    void aSlipIsExplainedWithoutRepeatingWhatMayBeAValue(String line, String explanation) {
        assertThat(run(line)).isEqualTo(2);
        assertThat(output.toString(UTF_8)).contains(explanation).doesNotContain("CANARY");
    }

    @Test
    void everyVerbHasAnExampleAndCompletes() {
        assertThat(run("completion")).isZero();
        assertThat(output.toString(UTF_8)).contains("--from-literal", "complete -F");
        List<CommandLine> verbs = new ArrayList<>();
        Stream.of(
                        SecretCommands.class,
                        ServiceCommands.class,
                        PodCommands.class,
                        VolumeCommands.class,
                        PackCommands.class,
                        TokenCommands.class,
                        AuditCommands.class,
                        KeyCommands.class,
                        NamespaceCommands.class,
                        NodeCommands.class)
                .forEach(noun -> collect(new CommandLine(noun), verbs));
        assertThat(verbs)
                .hasSizeGreaterThan(20)
                .allSatisfy(verb -> assertThat(verb.getUsageMessage())
                        .contains("Examples:", "stark " + verb.getCommandSpec().qualifiedName()));
    }

    @Test
    void theSavedTokenGoesToNoOtherServer() throws IOException {
        new Settings(terminal(Map.of())).signIn("http://127.0.0.1:1", Optional.empty(), Optional.empty(), "token");
        assertThat(Files.getPosixFilePermissions(home.resolve(".stark/credentials.json")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        assertThat(StarkCli.run(
                        terminal(Map.of("STARK_URL", "http://127.0.0.1:2")), ServerExtensions.NONE, "node", "list"))
                .isEqualTo(5);
        assertThat(output.toString(UTF_8)).contains("not signed in to http://127.0.0.1:2");
    }

    @Test
    void settingsOfOtherClientsAreKept() throws IOException {
        Path config = Files.writeString(
                Files.createDirectory(home.resolve(".stark")).resolve("config.json"), "\uFEFF{\"theirs\": 1}\r\n");
        new Settings(terminal(Map.of())).useNamespace("staging");
        assertThat(config).content().contains("\"theirs\": 1", "staging");
    }

    @Test
    void textCannotActOnTheTerminal() {
        assertThat(Terminal.harmless("é\033[2J\r\u009b\u202e\tx")).isEqualTo("é\\u001b[2J\\u000d\\u009b\\u202e\tx");
    }

    private static void collect(CommandLine command, List<CommandLine> verbs) {
        if (command.getSubcommands().isEmpty()) {
            verbs.add(command);
        }
        command.getSubcommands().values().forEach(child -> collect(child, verbs));
    }
}
