package dev.stark.server.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Tools;
import java.io.BufferedReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starts the {@link FaultRun} in a JVM of its own, since a running one cannot move into the {@link Network}. */
@Tag("slow")
class FaultsIT {
    @Test
    void noAcknowledgedWriteIsLostNoDestroyedValueComesBackAndEveryPodEndsOnTheLatestVersion(@TempDir Path temporary)
            throws Exception {
        Tools.require("openssl");
        Network.require();
        List<String> java = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + temporary,
                "-cp",
                System.getProperty("java.class.path")));
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("faults.") || name.startsWith("stark."))
                .forEach(name -> java.add("-D" + name + "=" + System.getProperty(name)));
        java.add(FaultRun.class.getName());

        Process run = new ProcessBuilder(Network.around(java))
                .redirectErrorStream(true)
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(run::destroyForcibly));
        try (BufferedReader output = run.inputReader(UTF_8)) {
            List<String> lines = output.lines().peek(System.out::println).toList();
            assertThat(run.waitFor())
                    .as(() -> String.join("\n", lines.subList(Math.max(0, lines.size() - 60), lines.size())))
                    .isZero();
            assertThat(lines).contains(FaultRun.PASSED);
        } finally {
            run.destroyForcibly();
        }
    }
}
