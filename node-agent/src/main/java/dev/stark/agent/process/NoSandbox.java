package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.Rejections;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a pod as a plain child process, with its mounts under {@code $STARK_POD_ROOT}. It can see all that the agent can. */
public final class NoSandbox implements Launcher {
    private static final Logger LOG = LoggerFactory.getLogger(NoSandbox.class);

    @Override
    public Process start(Launch launch) throws IOException {
        List<String> command = new ArrayList<>(launch.command());
        if (!launch.findsItsOwnProgram()) {
            command.set(
                    0,
                    launch.program()
                            .orElseThrow(() ->
                                    new IOException("the node has no program " + Rejections.quote(command.get(0))))
                            .toString());
        }
        ProcessBuilder builder =
                Programs.detached(command).directory(launch.root().toFile()).redirectInput(new File("/dev/null"));
        Map<String, String> env = builder.environment();
        env.putAll(launch.plain());
        env.put("HOME", launch.root().toString());
        env.put("STARK_POD_ROOT", launch.root().toString());
        launch.secret()
                .keys()
                .forEach(name ->
                        env.put(name, new String(launch.secret().get(name).reveal(), UTF_8)));
        return builder.start();
    }

    @Override
    public Optional<ProcessHandle> mainOf(Process process) {
        return Optional.of(process.toHandle());
    }

    @Override
    public void kill(Process process) {
        List<ProcessHandle> tree = process.isAlive() ? process.descendants().toList() : List.of();
        process.toHandle().destroyForcibly();
        tree.forEach(ProcessHandle::destroyForcibly);
        try {
            // Orphans are no longer descendants, but are still in the pod's process group.
            Programs.detached(List.of("/bin/sh", "-c", "kill -s KILL -- -" + process.pid() + " 2>/dev/null"))
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            LOG.warn("Could not kill process group {}: {}", process.pid(), e.getMessage());
        }
    }

    @Override
    public boolean isolates() {
        return false;
    }
}
