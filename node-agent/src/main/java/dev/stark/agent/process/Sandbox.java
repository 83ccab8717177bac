package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.Rejections;
import dev.stark.domain.secret.SecretValues;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Runs a pod in bubblewrap: its own users, processes and mounts, no capabilities, and the host's network.
 *
 * <p>The options go to bubblewrap through a pipe. On its command line the values would show in the process list, and in
 * its environment a variable such as LD_PRELOAD would act outside the sandbox.
 */
public final class Sandbox implements Launcher {
    private static final List<String> CONFINEMENT = List.of(
            "--unshare-user",
            "--unshare-pid",
            "--unshare-ipc",
            "--unshare-uts",
            "--unshare-cgroup-try",
            "--cap-drop",
            "ALL",
            "--new-session",
            "--die-with-parent",
            "--proc",
            "/proc",
            "--dev",
            "/dev",
            "--tmpfs",
            "/tmp");

    private final Path bubblewrap;
    private final HostView host;

    private Sandbox(Path bubblewrap, HostView host) {
        this.bubblewrap = bubblewrap;
        this.host = host;
    }

    /** @throws IOException with the reason, if no sandbox can be made on this machine */
    public static Sandbox probe(HostView host) throws IOException {
        Sandbox sandbox = new Sandbox(
                Programs.findTool("bwrap").orElseThrow(() -> new IOException("bubblewrap (bwrap) is not installed")),
                host);
        Process trial = sandbox.start(new Launch(
                List.of("true"), Map.of("PATH", Programs.PATH), new SecretValues(), Path.of("/"), List.of()));
        String complaint = new String(trial.getErrorStream().readAllBytes(), UTF_8).strip();
        if (trial.onExit().join().exitValue() != 0) {
            throw new IOException("bubblewrap does not work here (" + complaint + ")");
        }
        return sandbox;
    }

    @Override
    public Process start(Launch launch) throws IOException {
        if (!launch.findsItsOwnProgram() && launch.program().filter(host::shows).isEmpty()) {
            throw new IOException(
                    "the sandbox has no program %s; it sees the system's directories and those given to --expose"
                            .formatted(Rejections.quote(launch.command().get(0))));
        }
        List<String> options = options(launch);
        List<String> command = new ArrayList<>(List.of(
                "/bin/sh", "-c", "exec \"$@\" 3<&0 </dev/null", "sh", bubblewrap.toString(), "--args", "3", "--"));
        command.addAll(launch.command());
        Process process = Programs.detached(command).directory(new File("/")).start();
        try (OutputStream pipe = process.getOutputStream()) {
            pipe.write((String.join("\0", options) + "\0").getBytes(UTF_8));
            for (String name : launch.secret().keys()) {
                pipe.write(("--setenv\0" + name + "\0").getBytes(UTF_8));
                pipe.write(launch.secret().get(name).reveal());
                pipe.write(0);
            }
        } catch (IOException e) {
            kill(process);
            throw e;
        }
        return process;
    }

    /** Bubblewrap's child is the sandbox's init, and the oldest child of that is the pod. */
    @Override
    public Optional<ProcessHandle> mainOf(Process process) {
        return process.children()
                .flatMap(ProcessHandle::children)
                .min(Comparator.<ProcessHandle, Instant>comparing(
                                child -> child.info().startInstant().orElse(Instant.MAX))
                        .thenComparing(ProcessHandle::pid));
    }

    /** The kernel ends every process of the sandbox with its init. */
    @Override
    public void kill(Process process) {
        if (process.isAlive()) {
            process.children().forEach(ProcessHandle::destroyForcibly);
            process.toHandle().destroyForcibly();
        }
    }

    @Override
    public boolean isolates() {
        return true;
    }

    private List<String> options(Launch launch) throws IOException {
        List<String> options = new ArrayList<>(CONFINEMENT);
        options.addAll(host.arguments(launch.mounts().stream()
                .map(mount -> Path.of(mount.target().toString()))
                .toList()));
        launch.mounts()
                .forEach(mount -> options.addAll(List.of(
                        "--ro-bind", mount.source().toString(), mount.target().toString())));
        options.addAll(List.of(
                "--remount-ro", "/", "--chdir", "/tmp", "--setenv", "HOME", "/tmp", "--setenv", "STARK_POD_ROOT", ""));
        launch.plain().forEach((name, value) -> options.addAll(List.of("--setenv", name, value)));
        return options;
    }
}
