package dev.stark.cli.node;

import dev.stark.agent.AgentOptions;
import dev.stark.cli.shell.CliFailure;
import dev.stark.protocol.link.Link;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What pods may use of the machine, for a separate agent and for the one in {@code stark dev}. */
public final class MachineOptions {
    @Option(
            names = "--no-sandbox",
            order = 20,
            description = "Run pods without bubblewrap. They can then see all that this user can.")
    private boolean noSandbox;

    @Option(
            names = "--expose",
            paramLabel = "DIR",
            order = 21,
            description = "Let pods read this directory, as they can /usr and /opt.")
    private List<Path> exposed = new ArrayList<>();

    @Option(
            names = "--max-pods",
            paramLabel = "COUNT",
            order = 22,
            description = "The most pods on this node. The default is " + AgentOptions.DEFAULT_MAX_PODS + ".")
    private int maxPods = AgentOptions.DEFAULT_MAX_PODS;

    @Option(
            names = "--cgroup",
            paramLabel = "DIR",
            order = 23,
            description = "A control group that the agent may write to, for enforcing cpu limits.")
    private @Nullable Path cgroup;

    @Option(
            names = "--tmp-size",
            paramLabel = "MB",
            order = 24,
            description = "What each pod may keep in /tmp and /dev/shm, which are in memory. The default is "
                    + AgentOptions.DEFAULT_TMP_MEGABYTES + ".")
    private int tmpMegabytes = AgentOptions.DEFAULT_TMP_MEGABYTES;

    public void check() {
        if (tmpMegabytes < 1) {
            throw CliFailure.invalid("--tmp-size must be at least 1");
        }
        if (maxPods < 0 || maxPods > Link.MAX_PODS) {
            throw CliFailure.invalid("--max-pods must be from 0 to " + Link.MAX_PODS);
        }
        for (Path path : exposedPaths()) {
            if (!Files.exists(path)
                    || path.getNameCount() == 0
                    || Stream.of("/proc", "/dev", "/sys").anyMatch(path::startsWith)) {
                throw CliFailure.invalid(
                        "--expose " + path + " must exist, and cannot be / or lie in /proc, /dev or /sys");
            }
        }
    }

    public AgentOptions toAgentOptions(Path directory, AgentOptions.Confinement unlessRefused, List<Path> hidden) {
        check();
        return new AgentOptions(
                directory.toAbsolutePath(),
                noSandbox ? AgentOptions.Confinement.NONE : unlessRefused,
                exposedPaths(),
                hidden,
                cgroup,
                maxPods,
                tmpMegabytes);
    }

    private List<Path> exposedPaths() {
        return exposed.stream().map(path -> path.toAbsolutePath().normalize()).toList();
    }
}
