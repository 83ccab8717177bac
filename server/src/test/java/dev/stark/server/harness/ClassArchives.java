package dev.stark.server.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Class data archives of a server and an agent, which nearly halve each of the tests' many starts. They are recorded in one
 * run of each, and put where {@code bin/stark} looks for an archive.
 */
final class ClassArchives {
    private static Path server;

    private ClassArchives() {}

    static void require() {
        ofServer();
    }

    static synchronized Path ofServer() {
        if (server == null) {
            try (User user = new User()) {
                server = record(user);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return server;
    }

    static Path jar(String program) {
        return Path.of(Tools.sh(User.installed(), "ls \"$PWD\"/lib/stark-" + program + "-[0-9]*.jar")
                .strip());
    }

    private static Path record(User user) throws IOException {
        int port = Tools.freePort();
        Daemon dev = recording(user, "server", "dev --port " + port).awaitOutput("The CLI is signed in");
        String token = user.cli("node token second").ok().strip();
        Daemon agent = recording(
                        user,
                        "cli",
                        "node agent start --no-sandbox --url http://127.0.0.1:" + port + " --token " + token)
                .awaitOutput("is connected");
        user.cli("secret create db --generate password").ok();
        user.cli("service create app --replicas 0 --secret db -- sleep 600").ok();
        user.cli("secret update db --generate password").ok();
        List.of(agent, dev).forEach(daemon -> daemon.signal("TERM"));
        List.of(agent, dev).forEach(Daemon::awaitExit);
        install(user, "cli");
        return install(user, "server");
    }

    private static Daemon recording(User user, String program, String line) {
        ProcessBuilder builder = user.process(User.words(line));
        builder.environment().merge("STARK_JAVA_OPTS", " -XX:ArchiveClassesAtExit=" + program + ".jsa", String::concat);
        return user.start(builder);
    }

    /** The launcher names an archive after the files that it is for. */
    private static Path install(User user, String program) throws IOException {
        String name = "ls -Li \"$(command -v \"${JAVA_HOME:+$JAVA_HOME/bin/}java\")\" '%s' | cksum | cut -d' ' -f1"
                .formatted(jar(program));
        Path recorded = user.home.resolve(program + ".jsa");
        assertThat(recorded).isNotEmptyFile();
        return Files.move(
                recorded,
                jar(program)
                        .resolveSibling("stark-%s-%s.jsa"
                                .formatted(program, Tools.sh(user.home, name).strip())),
                java.nio.file.StandardCopyOption.REPLACE_EXISTING);
    }
}
