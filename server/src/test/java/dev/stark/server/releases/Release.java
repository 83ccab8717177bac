package dev.stark.server.releases;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** An earlier release, named by its commit. Each has a directory in {@code releases/} with what it wrote. */
record Release(String commit) {
    private static final Path DIRECTORY = Path.of(System.getProperty("stark.checkout"), "releases")
            .toAbsolutePath()
            .normalize();
    private static final int NOT_IN_HISTORY = 3;

    static List<Release> all() throws IOException {
        try (Stream<Path> entries = Files.list(DIRECTORY)) {
            return entries.filter(Files::isDirectory)
                    .sorted()
                    .map(fixture -> new Release(fixture.getFileName().toString()))
                    .toList();
        }
    }

    Path fixture(String name) {
        return DIRECTORY.resolve(commit).resolve(name);
    }

    /** Its distribution. A checkout without the history to build it from skips the test, or in CI fails it. */
    Path installed() {
        Result built = Tools.run(new ProcessBuilder(DIRECTORY.resolve("build").toString(), commit), new byte[0]);
        assumeFalse(built.code() == NOT_IN_HISTORY && !"true".equals(System.getenv("CI")), built.err());
        return Path.of(built.ok().strip());
    }

    /** Its own {@code stark}, with the arguments of {@link User#words}. */
    ProcessBuilder process(User user, String line, String... more) {
        List<String> command = new ArrayList<>(User.words(line, more));
        command.add(0, installed().resolve("bin/stark").toString());
        return user.inHome(new ProcessBuilder(command));
    }

    @Override
    public String toString() {
        return commit;
    }
}
