package dev.stark.server.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Class data archives of the server and the CLI, which nearly halve each of the tests' many starts. The server's is recorded in
 * one run, and put where {@code bin/stark} looks for an archive. The launcher makes the CLI's by itself, at the first listing.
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

        ProcessBuilder builder = user.process(User.words("dev --port " + Tools.freePort()));
        builder.environment().merge("STARK_JAVA_OPTS", " -XX:ArchiveClassesAtExit=server.jsa", String::concat);
        Daemon dev = user.start(builder).awaitOutput("The CLI is signed in");
        user.cli("secret create db --generate password").ok();
        user.cli("service create app --secret db -- sleep 600").ok();
        user.cli("secret update db --generate password").ok();
        user.stark("service list").ok();
        dev.signal("TERM");
        dev.awaitExit();
        return install(user, "server");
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
