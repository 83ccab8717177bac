package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.Pty;
import dev.stark.domain.decision.Rejections;
import dev.stark.schemas.pod.Interaction;
import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Runs a pod as a plain child process, with its mounts under {@code $STARK_POD_ROOT}. It can see all that the agent can. */
public final class NoSandbox implements Launcher {

    @Override
    public Process start(Launch launch, java.util.function.Consumer<Process> prepare) throws IOException {
        String root = rootOf(launch.folder());
        for (Launch.Mount mount : launch.mounts()) {
            Path link = Path.of(root + mount.target());
            PrivateFiles.createDirectories(requireNonNull(link.getParent()));
            Files.createSymbolicLink(link, mount.source());
        }
        PrivateFiles.createDirectories(Path.of(root, "tmp"));
        return spawn(launch, prepare);
    }

    @Override
    public Process enter(Process pod, Launch launch, java.util.function.Consumer<Process> prepare) throws IOException {
        return spawn(launch, prepare);
    }

    @Override
    public String rootOf(Path folder) {
        return folder.resolve("root").toString();
    }

    private Process spawn(Launch launch, java.util.function.Consumer<Process> prepare) throws IOException {
        String root = rootOf(launch.folder());
        List<String> command = new ArrayList<>(launch.command());
        if (!launch.findsItsOwnProgram()) {
            command.set(
                    0,
                    launch.program()
                            .orElseThrow(() ->
                                    new IOException("the node has no program " + Rejections.quote(command.get(0))))
                            .toString());
        } else if (command.get(0).startsWith("/")) {
            command.set(0, root + command.get(0));
        }
        Map<String, String> variables = new HashMap<>(launch.plain());
        launch.secret()
                .keys()
                .forEach(name ->
                        variables.put(name, new String(launch.secret().get(name).reveal(), UTF_8)));
        Interaction input = launch.interaction();
        Process process = input != null && input.getTerminal()
                ? startOnTerminal(command, variables, new File(root, "tmp"), input)
                : launch.start(CleanStart.of(command, variables)
                        .directory(new File(root, "tmp"))
                        .redirectInput(input == null ? Redirect.from(new File("/dev/null")) : Redirect.PIPE));
        prepare.accept(process);
        return input == null || input.getTerminal() ? process : new PipedChild(process);
    }

    private static Process startOnTerminal(
            List<String> command, Map<String, String> variables, File directory, Interaction input) throws IOException {
        Pty pty = TerminalChild.open(input);
        try {
            // An option of the setsid that every clean start runs. A second one would fork, and so hide the pod's
            // process.
            command.add(0, "--ctty");
            return new TerminalChild(
                    TerminalChild.redirect(CleanStart.of(command, variables), pty, false)
                            .directory(directory)
                            .start(),
                    pty);
        } catch (IOException e) {
            pty.close();
            throw e;
        }
    }

    @Override
    public Optional<ProcessHandle> mainOf(Process process) {
        return KeptProcess.handleOf(process);
    }

    @Override
    public Optional<ProcessId> treeRootOf(Process process, Path folder) {
        // One that has ended already may have left children.
        return Optional.of(ProcessId.of(process.pid()).orElse(new ProcessId(process.pid(), "")));
    }

    @Override
    public Path temporaryFilesIn(Path folder) {
        return Path.of(rootOf(folder), "tmp");
    }

    @Override
    public boolean capsTemporaryFiles() {
        return false;
    }

    @Override
    public void kill(Process process) {
        List<ProcessHandle> tree = process.isAlive() ? process.descendants().toList() : List.of();
        KeptProcess.handleOf(process).ifPresent(ProcessHandle::destroyForcibly);
        tree.forEach(ProcessHandle::destroyForcibly);
        // Orphans are no longer descendants, but are still in the pod's process group.
        Programs.signal("KILL", "-" + process.pid());
    }

    @Override
    public boolean isolates() {
        return false;
    }
}
