package dev.stark.agent.image;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.InteractiveProcess;
import dev.stark.protocol.Json;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A further command in a running container. */
final class ImageExec {
    private static final Duration POLL = Duration.ofMillis(10);
    private static final Duration KILL_POLL = Duration.ofMillis(50);

    private final EngineSocket engine;
    private final String session;

    private ImageExec(EngineSocket engine, String session) {
        this.engine = engine;
        this.session = session;
    }

    static Process start(EngineSocket engine, String container, List<String> command, @Nullable Interaction interaction)
            throws IOException {
        EngineProcess process = new EngineProcess(interaction);
        process.start(own -> {
            try {
                boolean terminal = interaction != null && interaction.getTerminal();
                byte[] request = Json.bytes(Map.of(
                        "Cmd",
                        command,
                        "AttachStdin",
                        interaction != null,
                        "AttachStdout",
                        true,
                        "AttachStderr",
                        true,
                        "Tty",
                        terminal,
                        "DetachKeys",
                        unguessableKeys(),
                        "Env",
                        terminal ? List.of("TERM=" + InteractiveProcess.TERM) : List.of()));
                String session = engine.call("POST", "containers/" + container + "/exec", request)
                        .path("Id")
                        .asText();
                return new ImageExec(engine, "exec/" + session).run(own, interaction);
            } catch (IOException e) {
                own.complain(ImageInstance.plainly(PrivateFiles.reason(e)));
                return EngineProcess.NOT_STARTED;
            }
        });
        return process;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Killing cannot fail.
    private int run(EngineProcess process, @Nullable Interaction interaction) throws IOException, InterruptedException {
        Map<String, Object> start = interaction != null && interaction.getTerminal()
                ? Map.of("Tty", true, "h", interaction.getRows(), "w", interaction.getColumns())
                : Map.of();
        try (EngineSocket.Connection output = engine.open("POST", session + "/start", Map.of(), Json.bytes(start))) {
            process.connect(output, size -> engine.resize(session, size));
            process.killed().thenRunAsync(() -> kill(process), task -> new Thread(task, "stark-exec-kill").start());
            try {
                process.relay(output.in());
            } catch (IOException e) {
                // Podman resets the connection of a command that left input unread. It still knows the exit code.
            }
        }
        JsonNode state = engine.get(session + "/json");
        for (; state.path("Running").asBoolean(); state = engine.get(session + "/json")) {
            Thread.sleep(POLL.toMillis());
        }
        return state.path("ExitCode").asInt();
    }

    /** The engine may not know the process yet. Output that nobody reads any more must not hold the relay up. */
    private void kill(EngineProcess process) {
        try {
            while (process.isAlive()) {

                JsonNode state = engine.get(session + "/json");
                if (state.path("Running").asBoolean() && state.path("Pid").asLong() > 1) {
                    ProcessHandle.of(state.path("Pid").asLong()).ifPresent(top -> {
                        List<ProcessHandle> tree = top.descendants().toList();
                        top.destroyForcibly();
                        tree.forEach(ProcessHandle::destroyForcibly);
                    });
                }
                process.getInputStream().skip(process.getInputStream().available());
                process.getErrorStream().skip(process.getErrorStream().available());
                Thread.sleep(KILL_POLL.toMillis());
            }
        } catch (IOException e) {
            // The session is gone, and its process with it.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** An exec cannot do without keys that detach from it, and Podman holds the first back until another follows. By default that is Ctrl-P. */
    private static String unguessableKeys() {
        return "ctrl-^," + UUID.randomUUID().toString().replaceAll("(.)(?=.)", "$1,");
    }
}
