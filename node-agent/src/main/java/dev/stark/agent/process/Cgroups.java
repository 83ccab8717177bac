package dev.stark.agent.process;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A control group that the operator has handed to the agent. Each pod with a limit gets a group inside it. */
public final class Cgroups {
    private static final Logger LOG = LoggerFactory.getLogger(Cgroups.class);
    private static final String PREFIX = "stark-pod-";
    private static final long PERIOD_MICROS = 100_000;

    private final Path parent;
    private final boolean unified;

    /** Takes a version 2 group with the cpu controller, or a group of version 1's cpu hierarchy. */
    public Cgroups(Path parent) throws IOException {
        this.parent = parent;
        this.unified = Files.exists(parent.resolve("cgroup.subtree_control"));
        if (!Files.isWritable(parent) || !(unified || Files.exists(parent.resolve("cpu.cfs_quota_us")))) {
            throw new StartupException(
                    "--cgroup " + parent + " is not a writable control group with the cpu controller");
        }
        if (unified) {
            try {
                Files.writeString(parent.resolve("cgroup.subtree_control"), "+cpu");
            } catch (IOException e) {
                throw new StartupException(
                        "--cgroup " + parent + " must have the cpu controller and no process of its own: "
                                + PrivateFiles.reason(e),
                        e);
            }
        }
    }

    public Path create(UUID podId, long millicores) throws IOException {
        Path group = Files.createDirectories(parent.resolve(PREFIX + podId));
        long quota = millicores * PERIOD_MICROS / 1000;
        if (unified) {
            Files.writeString(group.resolve("cpu.max"), quota + " " + PERIOD_MICROS);
        } else {
            Files.writeString(group.resolve("cpu.cfs_period_us"), Long.toString(PERIOD_MICROS));
            Files.writeString(group.resolve("cpu.cfs_quota_us"), Long.toString(quota));
        }
        return group;
    }

    /** Returns false if the process could not be moved. Children that it has already are moved too. */
    public static boolean join(Path group, Process process) {
        boolean joined =
                KeptProcess.handleOf(process).map(handle -> add(group, handle)).orElse(false);
        process.descendants().forEach(child -> add(group, child));
        return joined;
    }

    /** Returns false while processes of the group are still dying. */
    public static boolean remove(Path group) {
        try {
            Files.deleteIfExists(group);
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static boolean add(Path group, ProcessHandle process) {
        try {
            Files.writeString(group.resolve("cgroup.procs"), Long.toString(process.pid()));
            return true;
        } catch (IOException e) {
            if (process.isAlive()) {
                LOG.warn("Could not move process {} into {}: {}", process.pid(), group, PrivateFiles.reason(e));
            }
            return false;
        }
    }
}
