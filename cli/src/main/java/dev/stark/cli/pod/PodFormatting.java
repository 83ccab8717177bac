package dev.stark.cli.pod;

import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.Terminal;
import dev.stark.protocol.ContainerView;
import dev.stark.protocol.MountView;
import dev.stark.protocol.PodView;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Pods, for people. */
public final class PodFormatting {
    private static final Pattern PLAIN_WORD = Pattern.compile("[A-Za-z0-9_@%+=:,./-]+");

    private PodFormatting() {}

    /** Enough of an id for any pod command to take. */
    public static String shortId(UUID id) {
        return id.toString().substring(0, 8);
    }

    /** @param wide with the address, the ports and the images */
    public static Columns<PodView> addColumns(Columns<PodView> table, boolean named, boolean wide) {
        return table.add("POD", pod -> shortId(pod.id()))
                .addIf(named, "NAME", PodView::name)
                .add("SERVICE", PodView::serviceName)
                .add("NODE", PodView::nodeName)
                .add("STATUS", PodView::status)
                .add("READY", PodView::ready)
                .add("RESTARTS", PodView::restarts)
                .addAge(PodView::createdAt)
                .addIf(wide, "ADDRESS", PodView::address)
                .addIf(wide, "PORTS", pod -> ports(pod.containers()))
                .addIf(
                        wide,
                        "IMAGES",
                        pod -> pod.containers().stream()
                                .filter(container -> !container.init())
                                .flatMap(container -> Stream.ofNullable(container.image()))
                                .toList())
                .add("MESSAGE", PodView::statusMessage);
    }

    public static String program(
            List<String> command, @Nullable String pack, @Nullable String version, List<ContainerView> containers) {
        if (containers.stream().anyMatch(container -> container.image() != null)) {
            return containers.stream()
                    .filter(container -> !container.init())
                    .map(PodFormatting::program)
                    .collect(joining("; "));
        }
        return pack == null ? command(command) : "pack " + pack + " " + version;
    }

    private static String program(ContainerView container) {
        List<String> words = Stream.concat(container.command().stream(), container.args().stream())
                .toList();
        return "image " + container.image() + (words.isEmpty() ? "" : " -- " + command(words));
    }

    public static List<String> ports(List<ContainerView> containers) {
        return containers.stream()
                .flatMap(container -> container.ports().stream())
                .map(port -> (port.hostPort() == null ? "" : port.hostPort() + ":") + port.containerPort() + "/"
                        + port.protocol())
                .toList();
    }

    /** Prints nothing for a pod with one container, whose state is the pod's. */
    static void printContainers(PodView pod, Terminal terminal) {
        if (pod.containers().size() > 1) {
            terminal.print("");
            new Columns<ContainerView>()
                    .add("CONTAINER", container -> container.name() + (container.init() ? " (init)" : ""))
                    .add("IMAGE", ContainerView::image)
                    .add("STATUS", ContainerView::status)
                    .add("READY", ContainerView::ready)
                    .add("RESTARTS", ContainerView::restarts)
                    .add("LAST EXIT", ContainerView::lastExit)
                    .add("SECRETS", ContainerView::secrets)
                    .print(pod.containers(), terminal);
        }
    }

    public static List<String> volumes(List<MountView> mounts) {
        return mounts.stream()
                .map(mount -> mount.name() + ":" + mount.mountPath())
                .toList();
    }

    static List<String> limits(PodView pod) {
        return Stream.concat(limit(pod, "cpu", pod.cpuLimit(), "m"), limit(pod, "memory", pod.memoryLimit(), " MB"))
                .toList();
    }

    private static Stream<String> limit(PodView pod, String kind, long amount, String unit) {
        return amount == 0
                ? Stream.empty()
                : Stream.of(
                        kind + " " + amount + unit + (pod.limitsNotEnforced().contains(kind) ? " (not enforced)" : ""));
    }

    /** As one would type it into a shell. */
    private static String command(List<String> words) {
        return words.stream().map(PodFormatting::quoted).collect(joining(" "));
    }

    private static String quoted(String word) {
        if (PLAIN_WORD.matcher(word).matches()) {
            return word;
        }
        if (word.chars().noneMatch(Character::isISOControl)) {
            return "'" + word.replace("'", "'\\''") + "'";
        }
        return "$'"
                + word.replace("\\", "\\\\")
                        .replace("'", "\\'")
                        .replace("\n", "\\n")
                        .replace("\r", "\\r")
                        .replace("\t", "\\t")
                + "'";
    }

    public static String because(@Nullable String message) {
        return message == null ? "" : " (" + message + ")";
    }
}
