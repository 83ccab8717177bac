package dev.stark.agent.process;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * All the processes of one start of a pod. SIGKILL only asks the kernel to end a process, which first finishes the write
 * that it is in, so this is how the agent knows that nothing of a pod can touch a volume any more.
 */
public final class ProcessTree {
    private static final long POLL_MILLIS = 10;
    private static final long LONGEST_POLL_MILLIS = 1000;

    private final UUID podId;
    private final ProcessId root;
    private final boolean sandboxed;
    private final Set<ProcessId> members = new HashSet<>();

    /** @param root the sandbox's init, or without a sandbox the pod's first process */
    public ProcessTree(UUID podId, ProcessId root, boolean sandboxed) {
        this.podId = podId;
        this.root = root;
        this.sandboxed = sandboxed;
    }

    /** Without a sandbox, notes the present descendants, which cannot be traced once their parent has ended. */
    public synchronized void noteMembers() {
        if (!sandboxed && root.runs()) {
            members.add(root);
            new ProcessTable()
                    .pidsUnder(root.pid())
                    .forEach(pid -> ProcessId.of(pid).ifPresent(members::add));
        }
    }

    /** Returns when every process has ended, however long that takes. */
    public void killAndAwait() throws InterruptedException {
        for (long pause = POLL_MILLIS; killRest(); pause = Math.min(pause * 2, LONGEST_POLL_MILLIS)) {
            Thread.sleep(pause);
        }
    }

    /** Returns whether any was left. */
    private synchronized boolean killRest() {
        if (sandboxed) {
            root.kill();
            return root.runs() && !isOnlyWaitingForZombies();
        }
        noteMembers();
        String mark = "\0STARK_POD_ID=" + podId + "\0";
        running()
                .filter(process -> ("\0" + ProcessTable.read(process.pid(), "environ")).contains(mark))
                .forEach(members::add);
        members.removeIf(member -> !member.runs());
        members.forEach(ProcessId::kill);
        return !members.isEmpty();
    }

    /**
     * An init ends last of its namespace. It also waits until commands that entered the sandbox are reaped, which in a
     * container without an init of its own never happens.
     */
    private boolean isOnlyWaitingForZombies() {
        Optional<Path> namespace = ProcessTable.link(root.pid(), "ns/pid");
        return namespace.isPresent()
                && ProcessTable.read(root.pid(), "cmdline").isEmpty()
                && running()
                        .noneMatch(other -> !other.equals(root)
                                && ProcessTable.link(other.pid(), "ns/pid").equals(namespace));
    }

    private static Stream<ProcessId> running() {
        return ProcessTable.pids().flatMap(pid -> ProcessId.of(pid).stream());
    }
}
