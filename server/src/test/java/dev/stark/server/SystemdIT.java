package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The script of the agent's unit. A directory stands in for the control groups, and a script for {@code stark}. */
@EnabledOnOs(OS.LINUX)
class SystemdIT {
    @TempDir
    Path root;

    @Test
    void theAgentLeavesTheUnitsGroupEmptyAndIsGivenIt() throws IOException {
        Files.copy(
                User.installed().resolve("systemd/start-agent"),
                Files.createDirectory(root.resolve("systemd")).resolve("start-agent"),
                StandardCopyOption.COPY_ATTRIBUTES);
        Files.setPosixFilePermissions(
                Files.writeString(
                        Files.createDirectory(root.resolve("bin")).resolve("stark"), "#!/bin/sh\necho $$ \"$@\"\n"),
                PosixFilePermissions.fromString("rwx------"));
        String group = root.resolve("cgroup")
                + Files.readAllLines(Path.of("/proc/self/cgroup")).stream()
                        .filter(line -> line.startsWith("0::"))
                        .map(line -> line.substring(3))
                        .findFirst()
                        .orElse("");
        Path controllers = Files.createDirectories(Path.of(group)).resolve("cgroup.controllers");

        Files.writeString(controllers, "cpuset memory\n");
        Result without = start("--max-pods 9");
        assertThat(without.out()).endsWith(" node agent start --max-pods 9\n");
        assertThat(without.err()).contains("Cpu limits are not enforced");

        Files.writeString(controllers, "cpu memory\n");
        assertThat(start("--cgroup /mine").ok()).endsWith(" node agent start --cgroup /mine\n");
        assertThat(start("--max-pods 9").ok())
                .isEqualTo(Files.readString(Path.of(group, "agent/cgroup.procs"))
                                .strip() + " node agent start --max-pods 9 --cgroup " + group + "\n");
    }

    private Result start(String options) {
        ProcessBuilder script =
                new ProcessBuilder(User.words("systemd/start-agent " + options)).directory(root.toFile());
        script.environment().put("STARK_CGROUP_ROOT", root.resolve("cgroup").toString());
        return Tools.run(script, new byte[0]);
    }
}
