package dev.stark.agent.process;

import dev.stark.domain.input.MountPath;
import dev.stark.domain.secret.SecretValues;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One start of a pod's process.
 *
 * @param plain the variables that the node sets
 * @param secret the variables from secrets, which win over {@code plain}
 * @param root the directory under which the pod's mounts lie on this machine
 */
public record Launch(
        List<String> command, Map<String, String> plain, SecretValues secret, Path root, List<Mount> mounts) {
    /** A directory of this machine, and where the pod sees it. */
    public record Mount(Path source, MountPath target) {}

    /** Where the pod would find its program, for a clear error before anything starts. */
    Optional<Path> program() {
        return Programs.find(command.get(0), Programs.PATH);
    }

    /** True if only the pod itself can tell where its program is. */
    boolean findsItsOwnProgram() {
        return secret.keys().contains("PATH")
                || mounts.stream().anyMatch(mount -> command.get(0).startsWith(mount.target() + "/"));
    }
}
