package dev.stark.agent.pod;

import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.ToServer;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The containers of a pod as a whole: the order in which they begin, and what their states add up to. */
final class PodContainers {
    static final PodContainers NONE = new PodContainers(List.of());

    /** The init containers first. */
    private final List<ContainerRunner> all;

    PodContainers(List<ContainerRunner> all) {
        this.all = all;
    }

    List<ContainerRunner> all() {
        return all;
    }

    Stream<ContainerRunner.Running> running() {
        return all.stream().flatMap(container -> container.running().stream());
    }

    /** The first init container that has yet to succeed, or else all the others. */
    List<ContainerRunner> due() {
        return all.stream()
                .filter(runner -> runner.container().getInit() && (!runner.isDone() || runner.hasFailed()))
                .findFirst()
                .map(List::of)
                .orElseGet(() -> all.stream()
                        .filter(runner -> !runner.container().getInit())
                        .toList());
    }

    boolean isRunning() {
        return due().stream()
                .anyMatch(runner -> runner.isUp() && !runner.container().getInit());
    }

    boolean areDone() {
        return all.stream().allMatch(ContainerRunner::isDone);
    }

    /** The container whose end is the pod's: one that failed, or else the first. Empty while any may still run. */
    Optional<ContainerRunner> decisive() {
        List<ContainerRunner> due = due();
        return due.stream().allMatch(ContainerRunner::isDone)
                ? due.stream()
                        .filter(ContainerRunner::hasFailed)
                        .findFirst()
                        .or(() -> due.stream().findFirst())
                : Optional.empty();
    }

    /** Empty if the pod is ready. */
    Optional<String> whyNotReady() {
        return due().stream()
                .flatMap(runner -> runner.container().getInit() && runner.isUp()
                        ? Stream.of("waiting for init container "
                                + runner.container().getName())
                        : runner.whyNotReady().map(why -> about(runner, why)).stream())
                .min(Comparator.comparing(String::isEmpty));
    }

    String about(ContainerRunner runner, String message) {
        return all.size() == 1 || message.isEmpty()
                ? message
                : "container " + runner.container().getName() + ": " + message;
    }

    /** Of each secret, the oldest version that a running container has. */
    List<HeldVersion> held() {
        return List.copyOf(running()
                .flatMap(process -> process.rotation().held().stream())
                .collect(Collectors.toMap(
                        HeldVersion::name,
                        version -> version,
                        BinaryOperator.minBy(Comparator.comparing(HeldVersion::version)),
                        TreeMap::new))
                .values());
    }

    List<String> limitsNotEnforced() {
        return running()
                .flatMap(process -> process.attempt().instance().limitsNotEnforced().stream())
                .distinct()
                .toList();
    }

    List<ToServer.ContainerReport> reports(ToIntFunction<String> starts) {
        return all.stream()
                .map(runner -> new ToServer.ContainerReport(
                        runner.container().getName(),
                        statusOf(runner),
                        runner.whyNotReady().isEmpty() && !runner.container().getInit(),
                        Math.max(0, starts.applyAsInt(runner.container().getName()) - 1),
                        runner.lastExit().map(PodProcess.Exit::how).orElse("")))
                .toList();
    }

    private static ToServer.Status statusOf(ContainerRunner runner) {
        if (runner.isDone()) {
            return runner.hasFailed() ? ToServer.Status.FAILED : ToServer.Status.STOPPED;
        }
        return runner.isUp() ? ToServer.Status.RUNNING : ToServer.Status.STARTING;
    }
}
