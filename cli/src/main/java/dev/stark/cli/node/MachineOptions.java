package dev.stark.cli.node;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.AgentOptions;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.image.ImageSettings;
import dev.stark.cli.shell.CliFailure;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
            description = "Let pods read this directory, as they can /usr and /opt. An image mounts it as a hostPath.")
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

    @Option(names = "--images", order = 25, description = "Run pods that have images, on Podman. Needs root.")
    private boolean images;

    @Option(
            names = "--port-range",
            paramLabel = "FIRST-LAST",
            order = 26,
            description = "The node's ports that pods with images may publish. The default is 1024-65535.")
    private @Nullable String portRange;

    @Option(
            names = "--publish-address",
            paramLabel = "IPV4",
            order = 27,
            description =
                    "Where published ports listen. The default is 127.0.0.1 for stark dev, and otherwise 0.0.0.0.")
    private @Nullable String publishAddress;

    @Option(
            names = "--user-range",
            paramLabel = "FIRST-LAST",
            order = 28,
            description = "The user and group ids that pods without an image may take with --user. Needs root.")
    private @Nullable String userRange;

    public void check() {
        users();
        if (images) {
            imageSettings("127.0.0.1");
            ImageRuntime.requireTools();
        } else if (portRange != null || publishAddress != null) {
            throw CliFailure.invalid("--port-range and --publish-address need --images");
        }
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

    public AgentOptions toAgentOptions(
            Path directory, AgentOptions.Confinement unlessRefused, List<Path> hidden, String usualPublishAddress) {
        check();
        return new AgentOptions(
                directory.toAbsolutePath(),
                noSandbox ? AgentOptions.Confinement.NONE : unlessRefused,
                exposedPaths(),
                hidden,
                cgroup,
                maxPods,
                tmpMegabytes,
                users(),
                images ? imageSettings(usualPublishAddress) : null,
                false);
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private ImageSettings imageSettings(String usualAddress) {
        String address = requireNonNullElse(publishAddress, usualAddress);
        if (!address.matches("((25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)(\\.(?!$)|$)){4}")) {
            throw CliFailure.invalid("--publish-address must be an IPv4 address of this machine, or 0.0.0.0 for all");
        }
        return new ImageSettings(address, range("--port-range", requireNonNullElse(portRange, "1024-65535"), 65535));
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private Profile.@Nullable Range users() {
        return userRange == null ? null : range("--user-range", userRange, 999_999_999);
    }

    private static Profile.Range range(String option, String text, int highest) {
        Matcher ends = Pattern.compile("(\\d{1,9})(?:-(\\d{1,9}))?").matcher(text);
        int first = ends.matches() ? Integer.parseInt(ends.group(1)) : 0;
        int last = first == 0 || ends.group(2) == null ? first : Integer.parseInt(ends.group(2));
        if (first < 1 || last < first || last > highest) {
            throw CliFailure.invalid(option + " must be FIRST-LAST, between 1 and " + highest);
        }
        return new Profile.Range(first, last);
    }

    private List<Path> exposedPaths() {
        return exposed.stream().map(path -> path.toAbsolutePath().normalize()).toList();
    }
}
