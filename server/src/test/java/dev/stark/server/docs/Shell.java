package dev.stark.server.docs;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** A reader's terminal: one bash, into which the manual's examples are typed one after another. A command that fails ends it. */
final class Shell implements AutoCloseable {
    private static final String PROMPT = "<ready for the next example>";

    private final Path home;
    private final UnaryOperator<String> adapt;
    private final Process bash;

    private Shell(User user, List<String> wrapper, UnaryOperator<String> adapt) throws IOException {
        this.home = user.home;
        this.adapt = adapt;
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(List.of("bash", "-eo", "pipefail"));
        ProcessBuilder builder = user.inHome(new ProcessBuilder(command));
        builder.environment().remove("XDG_RUNTIME_DIR");
        this.bash = builder.redirectErrorStream(true)
                .redirectOutput(
                        ProcessBuilder.Redirect.appendTo(home.resolve("screen").toFile()))
                .start();
    }

    /** {@code adapt} changes each example before it is typed. */
    static Shell open(User user, UnaryOperator<String> adapt) throws IOException {
        return new Shell(user, List.of(), adapt);
    }

    /**
     * The same in namespaces of its own, as a user other than root. It has a network with only loopback, so the examples keep
     * their ports, and all that they start ends with it.
     */
    static Shell isolated(User user, UnaryOperator<String> adapt) throws IOException {
        Tools.require("unshare");
        Tools.require("ip");
        Tools.require("bwrap");
        String setUp = "PATH=$PATH:/usr/sbin:/sbin ip link set lo up; mount -t tmpfs tmpfs /dev/shm;"
                + " exec unshare --map-user=65534 --map-group=65534 \"$@\"";
        return new Shell(
                user,
                User.words("unshare --map-root-user --net --pid --mount-proc --kill-child sh -ec", setUp, "-"),
                adapt);
    }

    /** Types the page's examples, and checks that each prints what the page shows. Returns all that they printed. */
    String follow(String page) throws IOException {
        StringBuilder printed = new StringBuilder();
        for (Manual.Example example : Manual.examples(page)) {
            int start = screen().length();
            type(example.commands());
            if (example.commands().endsWith("&\n")) {
                eventually().until(() -> shows(screen().substring(start), example.output()));
            }
            if (example.commands().matches("stark service logs .*\n")) {
                // A reader whose pods are slow to start asks again.
                eventually().until(() -> type(example.commands()), logs -> shows(logs, example.output()));
            }
            String output = screen().substring(start);
            assertThat(shows(output, example.output()))
                    .as("%s shows%n%s%nbut this was printed:%n%s", page, example.output(), output)
                    .isTrue();
            printed.append(output);
        }
        return printed.toString();
    }

    /** Returns when the commands have ended. One that has the comment {@code # exits with N} must do so. */
    String type(String commands) throws IOException {
        int start = screen().length();
        Files.writeString(
                home.resolve("typed"),
                adapt.apply(commands)
                        .replaceAll("(?m)^(.*?) +# exits with (\\d+)$", "code=0; $1 || code=\\$?; test \\$code = $2"));
        bash.getOutputStream().write((". ./typed </dev/null; echo; echo '" + PROMPT + "'\n").getBytes(UTF_8));
        bash.getOutputStream().flush();
        eventually()
                .atMost(Duration.ofMinutes(3))
                .until(() -> screen().substring(start), output -> !bash.isAlive() || output.contains(PROMPT));
        assertThat(screen().substring(start)).as(commands).contains(PROMPT);
        return screen().substring(start);
    }

    @Override
    public void close() {
        List<ProcessHandle> started = bash.descendants().toList();
        bash.destroyForcibly();
        started.forEach(ProcessHandle::destroyForcibly);
        eventually()
                .until(() -> started.stream()
                        .allMatch(process -> process.info().command().isEmpty()));
    }

    private String screen() throws IOException {
        return new String(Files.readAllBytes(home.resolve("screen")), UTF_8);
    }

    /** Whether the output has the expected text in order. A page may leave lines out, or parts of a line with {@code ...}. */
    private static boolean shows(String output, String expected) {
        String actual = withoutWhatVaries(output);
        int position = 0;
        for (String part : withoutWhatVaries(expected).split("\n|\\.\\.\\.", -1)) {
            position = actual.indexOf(part, position);
            if (position < 0) {
                return false;
            }
            position += part.length();
        }
        return true;
    }

    private static String withoutWhatVaries(String text) {
        return text.replaceAll("\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z|\\d+[sm] ago", "TIME")
                .replaceAll("\\b[0-9a-f]{8}(-[0-9a-f-]{27})?\\b", "ID")
                .replaceAll("\\d+ events in \\d+ streams|\\d+ events", "EVENTS")
                .replaceAll(" +", " ");
    }
}
