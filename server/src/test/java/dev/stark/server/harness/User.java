package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.events.lifecycle.Lifetime;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Somebody with a home directory and the distribution, unpacked outside the checkout. */
public final class User implements AutoCloseable {
    private static final Path INSTALLED = install();

    /** No process of a test lives long enough for the optimising compiler to pay. */
    private static final String QUICK_START = "-XX:TieredStopAtLevel=1";

    public final Path home = temporary("stark-test-");
    public final Map<String, String> env =
            new HashMap<>(Map.of("HOME", home.toString(), "STARK_JAVA_OPTS", QUICK_START));
    private final List<Daemon> daemons = new ArrayList<>();

    public static Path installed() {
        return INSTALLED;
    }

    /** Splits at spaces; the further arguments are taken whole. */
    public static List<String> words(String line, String... more) {
        return Stream.concat(Stream.of(line.split(" ", -1)), Stream.of(more)).toList();
    }

    /** The real command, in a process of its own. */
    public Result stark(String line, String... more) {
        return Tools.run(process(words(line, more)), new byte[0]);
    }

    /** The same code in this JVM, which is a second quicker. Paths must be absolute. */
    public Result cli(String line, String... more) {
        return cliWithInput(new byte[0], line, more);
    }

    public Result cliWithInput(byte[] input, String line, String... more) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        Terminal terminal = Terminal.of(new ByteArrayInputStream(input), out, err, Map.copyOf(env));
        int code =
                StarkCli.run(terminal, ServerExtensions.NONE, words(line, more).toArray(String[]::new));
        return new Result(code, out.toString(UTF_8), err.toString(UTF_8));
    }

    public Daemon start(String line, String... more) {
        ClassArchives.require();
        ProcessBuilder builder = process(words(line, more));
        if (System.getProperty("os.name").equals("Linux")) {
            // A build in the background hands down an ignored SIGINT, and one under nohup an ignored SIGHUP.
            builder.command().addAll(0, List.of("env", "--default-signal"));
        }
        return start(builder);
    }

    public Daemon start(ProcessBuilder builder) {
        Daemon daemon = new Daemon(builder, home.resolve("output-" + daemons.size()));
        daemons.add(daemon);
        return daemon;
    }

    /** Returns once the node is connected. Its directory is named after it. */
    public Daemon startAgent(String url, String name, String... options) {
        String token = cli("node token " + name).ok().strip();
        return start("node agent start --url " + url + " --data-dir " + name + " --token " + token, options)
                .awaitOutput("is connected");
    }

    public ProcessBuilder process(List<String> arguments) {
        List<String> command = new ArrayList<>(arguments);
        command.add(0, INSTALLED.resolve("bin/stark").toString());
        return inHome(new ProcessBuilder(command));
    }

    public ProcessBuilder inHome(ProcessBuilder builder) {
        builder.environment().keySet().removeIf(name -> name.startsWith("STARK_"));
        builder.environment().putAll(env);
        return builder.directory(home.toFile());
    }

    public void awaitLogs(String what, String... lines) {
        Tools.eventually()
                .untilAsserted(() -> assertThat(
                                cli(what).out().lines().map(line -> line.replaceFirst("^\\[[0-9a-f]{8}] ", "")))
                        .containsExactly(lines));
    }

    @Override
    public void close() throws IOException {
        daemons.forEach(Daemon::close);
        PrivateFiles.deleteTree(home);
    }

    /** Closes the resource when the tests are over. */
    static <T extends AutoCloseable> T untilExit(T resource) {
        Lifetime lifetime = new Lifetime();
        Runtime.getRuntime().addShutdownHook(new Thread(lifetime::close));
        return lifetime.own(resource);
    }

    private static Path install() {
        Path directory = temporary("stark dist-");
        User.<AutoCloseable>untilExit(() -> PrivateFiles.deleteTree(directory));
        Tools.run(
                        new ProcessBuilder(
                                "tar",
                                "xzf",
                                System.getProperty("stark.archive"),
                                "--strip-components=1",
                                "-C",
                                directory.toString()),
                        new byte[0])
                .ok();
        return directory;
    }

    private static Path temporary(String prefix) {
        try {
            return Files.createTempDirectory(prefix).toRealPath();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
