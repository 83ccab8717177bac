package dev.stark.agent.process;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.linux.Ownership;
import dev.stark.schemas.pod.ProcessSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The user and the group of the node that a sandbox runs as, under an agent that is root.
 *
 * <p>That user cannot enter the directories that hold the pod's files. So an outer bubblewrap, which is still root, binds them where
 * it can, and then setpriv gives up root before the inner one reads anything that the pod's author wrote.
 */
public record RunAs(int user, int group) {
    /** Covered with a tmpfs that only this pod sees. */
    private static final Path STAGE = Path.of("/dev/shm");

    static final Path TEMPORARY = STAGE.resolve("temporary");

    /** The group has the user's number unless it is given. */
    public static Optional<RunAs> of(ProcessSettings process) {
        return Optional.ofNullable(process.getUser())
                .map(user -> new RunAs(user, requireNonNullElse(process.getGroup(), user)));
    }

    /** The outer bubblewrap's options, and what follows them. */
    List<String> enclosing(Launch launch) throws IOException {
        List<String> words =
                new ArrayList<>(List.of("--die-with-parent", "--dev-bind", "/", "/", "--tmpfs", STAGE.toString()));
        for (int i = 0; i < launch.mounts().size(); i++) {
            words.addAll(List.of(
                    "--bind",
                    launch.mounts().get(i).source().toString(),
                    staged(i).toString()));
        }
        words.addAll(
                List.of("--size", Long.toString((long) launch.tmpMegabytes() << 20), "--tmpfs", TEMPORARY.toString()));
        Stream.of("tmp", "shm")
                .forEach(name -> words.addAll(List.of(
                        "--perms", "1777", "--dir", TEMPORARY.resolve(name).toString())));
        words.add("--");
        words.addAll(switching());
        return words;
    }

    List<String> switching() throws IOException {
        Path setpriv = Programs.findTool("setpriv")
                .orElseThrow(() -> new IOException("the node has no setpriv, which --user needs"));
        return List.of(
                setpriv.toString(), "--reuid=" + user, "--regid=" + group, "--clear-groups", "--inh-caps=-all", "--");
    }

    /** Where the inner bubblewrap finds the source of a mount. */
    static Path staged(int mount) {
        return STAGE.resolve(Integer.toString(mount));
    }

    /** Lets the process open /dev/stdout and /dev/stderr by name, as nginx does. */
    void handOverOutput(Process process) {
        try {
            for (int descriptor = 1; descriptor <= 2; descriptor++) {
                Ownership.set(Path.of("/proc/" + process.pid() + "/fd/" + descriptor), user, group);
            }
        } catch (IOException e) {
            // It has ended already.
        }
    }
}
