package dev.stark.agent.process;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One start of a pod's process.
 *
 * @param plain the variables that are not secret
 * @param secret the variables from secrets, which win over {@code plain}
 * @param folder in memory, and this start's alone
 * @param tmpMegabytes the most that it may keep in temporary files
 * @param interaction null if it takes no input. Otherwise it starts as an {@link InteractiveProcess}
 */
public record Launch(
        List<String> command,
        Map<String, String> plain,
        SecretValues secret,
        Path folder,
        List<Mount> mounts,
        int tmpMegabytes,
        @Nullable Interaction interaction) {

    /** One that takes no input. */
    public Launch(
            List<String> command,
            Map<String, String> plain,
            SecretValues secret,
            Path folder,
            List<Mount> mounts,
            int tmpMegabytes) {
        this(command, plain, secret, folder, mounts, tmpMegabytes, null);
    }

    /** A file or directory of this machine, and the path where the pod sees it. */
    public record Mount(Path source, String target, boolean writable) {}

    /** Another command in the same surroundings. */
    public Launch running(List<String> other, SecretValues variables) {
        return new Launch(other, plain, variables, folder, mounts, tmpMegabytes);
    }

    public Launch taking(@Nullable Interaction input) {
        Map<String, String> variables = new HashMap<>(plain);
        if (input != null && input.getTerminal()) {
            variables.putIfAbsent("TERM", InteractiveProcess.TERM);
        }
        return new Launch(command, variables, secret, folder, mounts, tmpMegabytes, input);
    }

    /** In a kept runtime directory, the folder's first process is started so that it can outlive the agent, unless it takes input. */
    Process start(ProcessBuilder builder) throws IOException {
        boolean kept = interaction == null
                && RuntimeDirectory.isKept(requireNonNull(folder.getParent()))
                && RuntimeDirectory.recordedProcess(folder).isEmpty();
        return kept ? KeptProcess.start(builder, folder) : builder.start();
    }

    /** Where the pod would find its program, for a clear error before anything starts. */
    Optional<Path> program() {
        return Programs.find(command.get(0), plain.getOrDefault("PATH", Programs.PATH));
    }

    /** True if only the pod itself can tell where its program is. */
    boolean findsItsOwnProgram() {
        String program = command.get(0);
        boolean ownPath = secret.keys().contains("PATH") || !Programs.PATH.equals(plain.get("PATH"));
        return (ownPath && !program.contains("/"))
                || mounts.stream().anyMatch(mount -> Path.of(program).startsWith(mount.target()));
    }
}
