package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./stark} in a copy of the checkout, with the real Maven. */
class LauncherIT {
    @Test
    void itBuildsOnceForTwoAndAgainOnlyWhenASourceChanges(@TempDir Path parent) throws IOException {
        Path copy = Files.createDirectory(parent.resolve("a checkout"));
        Tools.sh(
                Path.of(System.getProperty("stark.checkout")),
                "tar cf - stark .mvn pom.xml */pom.xml */src/main server/src/dist web | tar xf - -C '" + copy + "'");
        Supplier<Result> help =
                () -> Tools.run(new ProcessBuilder(copy.resolve("stark").toString(), "--help"), new byte[0]);
        Files.createSymbolicLink(
                Files.createDirectory(copy.resolve(".build")).resolve("lock"),
                Path.of(Tools.sh(copy, "echo $$").strip()));

        CompletableFuture<Result> other = CompletableFuture.supplyAsync(help, task -> new Thread(task).start());
        List<Result> both = List.of(help.get(), other.join());
        assertThat(both).allSatisfy(result -> assertThat(result.ok()).contains("Usage: stark", "dev", "secret"));
        assertThat(both)
                .filteredOn(result -> result.err().contains("stark: building"))
                .hasSize(1);
        assertThat(help.get().err()).isEmpty();

        Path source = copy.resolve("cli/src/main/java/dev/stark/cli/Logout.java");
        Files.writeString(
                source, Files.readString(source).replace("Forget the saved token.", "Changed in the source."));
        assertThat(help.get().ok()).contains("Changed in the source.");
    }
}
