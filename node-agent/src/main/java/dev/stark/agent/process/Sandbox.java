package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.InputPipe;
import dev.stark.agent.linux.Pty;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.pod.Interaction;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Runs a pod in bubblewrap: its own users, processes and mounts, no capabilities, and the host's network.
 *
 * <p>The options go to bubblewrap through a pipe. On its command line the values would show in the process list, and in
 * its environment a variable such as LD_PRELOAD would act outside the sandbox.
 *
 * <p>A pod's /tmp and /dev/shm are one tmpfs of a fixed size, so that it cannot fill the one that holds the node's secret
 * files. An outer bubblewrap mounts it, since a command that enters the pod could not bind what is inside the sandbox.
 */
public final class Sandbox implements Launcher {
    /** {@code /etc/hosts} is a link into it, since a file that is bound by itself cannot be replaced by a rename. */
    public static final String HOSTS_DIRECTORY = "/.stark/hosts";

    private static final List<String> CONFINEMENT =
            words("--unshare-ipc --unshare-uts --unshare-cgroup-try --cap-drop ALL --die-with-parent --proc /proc");

    /** Not bubblewrap's --dev: for its terminals that nests a second user namespace, which no later command could join. */
    private static final List<String> DEVICES = words(
            "--tmpfs /dev --dev-bind /dev/null /dev/null --dev-bind /dev/zero /dev/zero --dev-bind /dev/full /dev/full"
                    + " --dev-bind /dev/random /dev/random --dev-bind /dev/urandom /dev/urandom --symlink /proc/self/fd /dev/fd"
                    + " --symlink /proc/self/fd/0 /dev/stdin --symlink /proc/self/fd/1 /dev/stdout --symlink /proc/self/fd/2 /dev/stderr");

    private static final String INFO_FILE = "sandbox.json";
    private static final Pattern INIT_PID = Pattern.compile("\"child-pid\": *(\\d+)\\D");

    private final Path bubblewrap;
    private final HostView host;

    /** Null where temporary files cannot be capped. */
    private final @Nullable Path nsenter;

    private final @Nullable RunAs user;

    private Sandbox(Path bubblewrap, HostView host, @Nullable Path nsenter, @Nullable RunAs user) {
        this.user = user;
        this.bubblewrap = bubblewrap;
        this.host = host;
        this.nsenter = nsenter;
    }

    /** @throws IOException with the reason, if no sandbox can be made on this machine */
    public static Sandbox probe(HostView host, Path runtimeDirectory) throws IOException {
        Path bubblewrap =
                Programs.findTool("bwrap").orElseThrow(() -> new IOException("bubblewrap (bwrap) is not installed"));
        Optional<Path> nsenter = Programs.findTool("nsenter");
        if (nsenter.isPresent()) {
            try {
                return new Sandbox(bubblewrap, host, nsenter.get(), null).tried(runtimeDirectory);
            } catch (IOException e) {
                // It has no --size, or user namespaces may not nest. If it cannot run at all, the next trial says why.
            }
        }
        return new Sandbox(bubblewrap, host, null, null).tried(runtimeDirectory);
    }

    /** Needs root, and {@link #capsTemporaryFiles}. */
    public Sandbox as(RunAs other) {
        return new Sandbox(bubblewrap, host, requireNonNull(nsenter), other);
    }

    private Sandbox tried(Path runtimeDirectory) throws IOException {
        Path folder = runtimeDirectory.resolve("trial");
        Process trial = start(
                new Launch(List.of("true"), Map.of("PATH", Programs.PATH), new SecretValues(), folder, List.of(), 1),
                started -> {});
        String complaint = new String(trial.getErrorStream().readAllBytes(), UTF_8).strip();
        PrivateFiles.deleteTree(folder);
        if (trial.onExit().join().exitValue() != 0) {
            throw new IOException("bubblewrap does not work here (" + complaint + "): "
                    + SandboxAdvice.of(bubblewrap, Path.of("/proc/sys")));
        }
        return this;
    }

    @Override
    public Process start(Launch launch, java.util.function.Consumer<Process> prepare) throws IOException {
        Path temporary = temporaryFilesIn(launch.folder());
        String tmp = PrivateFiles.createDirectories(temporary.resolve("tmp")).toString();
        String shm = PrivateFiles.createDirectories(temporary.resolve("shm")).toString();
        List<String> outer = new ArrayList<>();
        if (user != null) {
            outer.add(bubblewrap.toString());
            outer.addAll(user.enclosing(launch));
            prepare = prepare.andThen(user::handOverOutput);
        } else if (nsenter != null) {
            outer.add(bubblewrap.toString());
            outer.addAll(words(
                    "--unshare-user --die-with-parent --dev-bind / / --size " + ((long) launch.tmpMegabytes() << 20)));
            outer.addAll(List.of("--tmpfs", temporary.toString(), "--dir", tmp, "--dir", shm, "--"));
        }
        return spawn(launch, outer, " 4>\"$0\"", "--unshare-user --unshare-pid --info-fd 4", prepare);
    }

    /** A second sandbox with the same mounts, inside the first one's user and process namespaces. */
    @Override
    public Process enter(Process pod, Launch launch, java.util.function.Consumer<Process> prepare) throws IOException {
        Optional<ProcessHandle> init = mainOf(pod).flatMap(ProcessHandle::parent);
        long maker = init.flatMap(ProcessHandle::parent)
                .orElseThrow(() -> new IOException("the pod's process is not running"))
                .pid();
        List<String> outer = new ArrayList<>();
        if (nsenter != null) {
            outer.addAll(List.of(nsenter.toString(), "--mount", "--target=" + maker));
            outer.addAll(user == null ? words("--preserve-credentials --user --") : List.of("--"));
            outer.addAll(user == null ? List.of() : user.switching());
        }
        return spawn(
                launch,
                outer,
                " 4</proc/%d/ns/user 5</proc/%1$d/ns/pid"
                        .formatted(init.orElseThrow().pid()),
                "--userns 4 --pidns 5",
                prepare);
    }

    @Override
    public String rootOf(Path folder) {
        return "";
    }

    /** Bubblewrap writes its init's process id before it lets the init go on. */
    @Override
    public Optional<ProcessId> treeRootOf(Process process, Path folder) throws InterruptedException {
        while (true) {
            boolean ended = process.waitFor(5, TimeUnit.MILLISECONDS);
            try {
                Matcher pid = INIT_PID.matcher(Files.readString(folder.resolve(INFO_FILE)));
                if (pid.find()) {
                    return ProcessId.of(Long.parseLong(pid.group(1)));
                }
            } catch (IOException e) {
                // The shell has not made the file yet.
            }
            if (ended) {
                return Optional.empty();
            }
        }
    }

    @Override
    public Path temporaryFilesIn(Path folder) {
        return folder.resolve("temporary");
    }

    @Override
    public boolean capsTemporaryFiles() {
        return nsenter != null;
    }

    /**
     * @param outer the command that runs bubblewrap where the pod's temporary files are mounted
     * @param redirections in which $0 is the file for bubblewrap's report
     */
    private Process spawn(
            Launch launch,
            List<String> outer,
            String redirections,
            String namespaces,
            java.util.function.Consumer<Process> prepare)
            throws IOException {
        if (!launch.findsItsOwnProgram() && launch.program().filter(host::shows).isEmpty()) {
            throw new IOException(
                    "the sandbox has no program %s; it sees the system's directories and those given to --expose"
                            .formatted(Rejections.quote(launch.command().get(0))));
        }
        List<String> options = options(namespaces, launch);
        List<String> tail = new ArrayList<>(outer);
        tail.addAll(List.of(bubblewrap.toString(), "--args", "3", "--"));
        Interaction input = launch.interaction();
        if (input != null && input.getTerminal()) {
            Pty pty = TerminalChild.open(input);
            try {
                // In place of --new-session, which would leave it with no controlling terminal. This one is the pod's
                // alone.
                tail.addAll(List.of(TerminalChild.setsid().toString(), "--ctty", "--wait"));
                options.addAll(
                        options.indexOf("--remount-ro"),
                        List.of("--dev-bind", "/dev/tty", "/dev/tty", "--dev-bind", pty.device(), pty.device()));
                return new TerminalChild(
                        run(
                                TerminalChild.redirect(shell(launch, redirections, tail), pty, true),
                                options,
                                launch,
                                prepare),
                        pty);
            } catch (IOException e) {
                pty.close();
                throw e;
            }
        }
        options.add("--new-session");
        if (input == null) {
            return run(shell(launch, " 3<&0 </dev/null" + redirections, tail), options, launch, prepare);
        }
        InputPipe pipe = new InputPipe();
        try {
            return new PipedChild(
                    run(shell(launch, " 3<&0 <" + pipe.path() + redirections, tail), options, launch, prepare), pipe);
        } catch (IOException e) {
            pipe.close();
            throw e;
        }
    }

    /** @param sandbox what runs the pod's command */
    private static ProcessBuilder shell(Launch launch, String redirections, List<String> sandbox) {
        List<String> command = new ArrayList<>(List.of(
                "/bin/sh",
                "-c",
                "exec \"$@\"" + redirections,
                launch.folder().resolve(INFO_FILE).toString()));
        command.addAll(sandbox);
        command.addAll(launch.command());
        return CleanStart.of(command, Map.of()).directory(new File("/"));
    }

    private Process run(
            ProcessBuilder builder, List<String> options, Launch launch, java.util.function.Consumer<Process> prepare)
            throws IOException {
        Process process = launch.start(builder);
        // Bubblewrap starts nothing before it has read its options.
        prepare.accept(process);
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

    /** The inner bubblewrap's child is the sandbox's init, and the oldest child of that is the pod. */
    @Override
    public Optional<ProcessHandle> mainOf(Process process) {
        return (nsenter == null ? KeptProcess.handleOf(process).stream() : process.children())
                .flatMap(ProcessHandle::children)
                .flatMap(ProcessHandle::children)
                .min(Comparator.<ProcessHandle, Instant>comparing(
                                child -> child.info().startInstant().orElse(Instant.MAX))
                        .thenComparing(ProcessHandle::pid));
    }

    /** The kernel ends every process of the sandbox with its init. */
    @Override
    public void kill(Process process) {
        if (process.isAlive()) {
            List<ProcessHandle> tree = process.descendants().toList();
            // A sandbox that is still being made forks meanwhile, but not yet out of its process group.
            Programs.signal("KILL", "-" + process.pid());
            tree.forEach(ProcessHandle::destroyForcibly);
            KeptProcess.handleOf(process).ifPresent(ProcessHandle::destroyForcibly);
        }
    }

    @Override
    public boolean isolates() {
        return true;
    }

    private static List<String> words(String text) {
        return List.of(text.split(" ", -1));
    }

    private List<String> options(String namespaces, Launch launch) throws IOException {
        List<String> options = new ArrayList<>(words(namespaces));
        options.addAll(CONFINEMENT);
        options.addAll(DEVICES);
        Path temporary = user == null ? temporaryFilesIn(launch.folder()) : RunAs.TEMPORARY;
        options.addAll(List.of("--bind", temporary + "/tmp", "/tmp", "--bind", temporary + "/shm", "/dev/shm"));
        List<Path> mountPoints = new ArrayList<>(
                launch.mounts().stream().map(mount -> Path.of(mount.target())).toList());
        Path hosts = Path.of("/etc/hosts");
        if (mountPoints.stream().noneMatch(point -> point.startsWith(hosts))) {
            options.addAll(List.of("--symlink", HOSTS_DIRECTORY + "/hosts", hosts.toString()));
            mountPoints.add(hosts);
        }
        options.addAll(host.arguments(mountPoints, capsTemporaryFiles()));
        for (int i = 0; i < launch.mounts().size(); i++) {
            Launch.Mount mount = launch.mounts().get(i);
            Path source = user == null ? mount.source() : RunAs.staged(i);
            options.addAll(List.of(mount.writable() ? "--bind" : "--ro-bind", source.toString(), mount.target()));
        }
        options.addAll(words("--remount-ro /dev --remount-ro / --chdir /tmp"));
        launch.plain().forEach((name, value) -> options.addAll(List.of("--setenv", name, value)));
        return options;
    }
}
