package dev.stark.server.harness;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;

/** A real terminal of 100 by 30, with a shell that has {@code stark} on its path and does not mend the terminal's mode. */
public final class Tmux implements AutoCloseable {
    private final User user;
    private final String socket;

    public Tmux(User user) {
        Tools.require("tmux");
        this.user = user;
        this.socket = user.home.resolve("tmux-" + System.nanoTime()).toString();
        run(
                "new",
                "-d",
                "-x",
                "100",
                "-y",
                "30",
                "sh",
                "-c",
                "PATH=$0:$PATH PS1='outside> ' exec sh",
                User.installed().resolve("bin").toString());
        await("outside>");
    }

    public Tmux enter(String line) {
        run("send-keys", "-l", line);
        return press("Enter");
    }

    /** @param key as tmux names it, such as C-c */
    public Tmux press(String key) {
        run("send-keys", key);
        return this;
    }

    public Tmux resize(int columns, int rows) {
        run("resize-window", "-x", String.valueOf(columns), "-y", String.valueOf(rows));
        return this;
    }

    public Tmux await(String text) {
        eventually().untilAsserted(() -> assertThat(screen()).contains(text));
        return this;
    }

    /** With the lines that have scrolled away. */
    public String screen() {
        return run("capture-pane", "-p", "-J", "-S", "-");
    }

    @Override
    public void close() {
        run("kill-server");
    }

    private String run(String... arguments) {
        List<String> command = Stream.concat(Stream.of("tmux", "-S", socket), Stream.of(arguments))
                .toList();
        return Tools.run(user.inHome(new ProcessBuilder(command)), new byte[0]).ok();
    }
}
