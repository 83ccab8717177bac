package dev.stark.agent.process;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SandboxAdviceTest {
    @Test
    void theAdviceNamesTheSettingThatIsInTheWay(@TempDir Path root) throws IOException {
        Path real = Files.createFile(root.resolve("bwrap")).toRealPath();
        Path link = Files.createSymbolicLink(root.resolve("link"), real);
        Path kernel = Files.createDirectory(root.resolve("kernel"));
        Files.writeString(kernel.resolve("apparmor_restrict_unprivileged_userns"), "0\n");
        assertThat(SandboxAdvice.of(link, root)).contains("container").doesNotContain("AppArmor");

        Files.writeString(kernel.resolve("apparmor_restrict_unprivileged_userns"), "1\n");
        assertThat(SandboxAdvice.of(link, root))
                .contains("profile bwrap \"" + real + "\"", "userns,", "apparmor_parser -r");

        Files.writeString(kernel.resolve("unprivileged_userns_clone"), "0\n");
        assertThat(SandboxAdvice.of(link, root)).contains("kernel.unprivileged_userns_clone=1");

        Files.writeString(Files.createDirectory(root.resolve("user")).resolve("max_user_namespaces"), "0\n");
        assertThat(SandboxAdvice.of(link, root)).contains("user.max_user_namespaces=");
    }
}
