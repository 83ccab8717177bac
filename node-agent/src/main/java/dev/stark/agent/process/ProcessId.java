package dev.stark.agent.process;

import java.util.Optional;

/**
 * One Linux process, and not a later one that is given its number.
 *
 * @param started the machine's boot, and the clock tick of that boot at which the process began
 */
public record ProcessId(long pid, String started) {
    private static final String BOOT =
            ProcessTable.read("sys", "kernel/random/boot_id").strip();

    /** Empty if it has ended. A zombie has, unless other threads of it are left. */
    public static Optional<ProcessId> of(long pid) {
        String[] stat = ProcessTable.stat(pid);
        boolean runs = stat.length > 19 && !("ZX".contains(stat[0]) && Integer.parseInt(stat[17]) <= 1);
        return runs ? Optional.of(new ProcessId(pid, BOOT + "/" + stat[19])) : Optional.empty();
    }

    public boolean runs() {
        return of(pid).equals(Optional.of(this));
    }

    public void kill() {
        ProcessHandle.of(pid).filter(handle -> runs()).ifPresent(ProcessHandle::destroyForcibly);
    }
}
