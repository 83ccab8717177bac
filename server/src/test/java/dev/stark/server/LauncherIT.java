package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./stark} in a copy of the checkout, with the real Maven, and {@code bin/stark} in a copy of the installation. */
@Tag("slow")
class LauncherIT {
    @Test
    void theArchiveOfClassesFitsFromAnyDirectoryAndIsMadeAgainAfterAMove() throws Exception {
        try (User user = new User()) {
            Api api = SharedDev.get().api();
            // With this, Java refuses to start on an archive that it cannot use.
            user.env.putAll(
                    Map.of("STARK_URL", api.url(), "STARK_TOKEN", api.token(), "STARK_JAVA_OPTS", "-Xshare:on"));
            String script = """
                    cp -Rp "$0" first
                    rm first/lib/*.jsa
                    first/bin/stark namespace list
                    (cd first && bin/stark namespace list && test -s lib/*.jsa && cksum lib/*.jsa >../made)
                    mv first second
                    second/bin/stark namespace list
                    second/bin/stark namespace list
                    cd second && test -s lib/*.jsa && ! cksum lib/*.jsa | cmp -s ../made
                    """;
            ProcessBuilder shell =
                    new ProcessBuilder("sh", "-ec", script, User.installed().toString());
            assertThat(Tools.run(user.inHome(shell), new byte[0]).ok().lines())
                    .filteredOn(line -> line.startsWith("default "))
                    .hasSize(4);
        }
    }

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
