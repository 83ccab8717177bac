package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;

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

    static Process start(EngineSocket engine, String container, List<String> command) throws IOException {
        EngineProcess process = new EngineProcess();
        process.start(own -> {
            try {
                byte[] request = Json.bytes(Map.of("Cmd", command, "AttachStdout", true, "AttachStderr", true));
                String session = engine.call("POST", "containers/" + container + "/exec", request)
                        .path("Id")
                        .asText();
                return new ImageExec(engine, "exec/" + session).run(own);
            } catch (IOException e) {
                own.complain(ImageInstance.plainly(PrivateFiles.reason(e)));
                return EngineProcess.NOT_STARTED;
            }
        });
        return process;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Killing cannot fail.
    private int run(EngineProcess process) throws IOException, InterruptedException {
        try (EngineSocket.Connection output = engine.open("POST", session + "/start", Map.of(), "{}".getBytes(UTF_8))) {
            process.killed().thenRunAsync(() -> kill(process), task -> new Thread(task, "stark-exec-kill").start());
            process.relay(output.in());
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
                process.getInputStream().skip(process.getInputStream().available());
                process.getErrorStream().skip(process.getErrorStream().available());
                JsonNode state = engine.get(session + "/json");
                if (state.path("Running").asBoolean() && state.path("Pid").asLong() > 1) {
                    ProcessHandle.of(state.path("Pid").asLong()).ifPresent(top -> {
                        List<ProcessHandle> tree = top.descendants().toList();
                        top.destroyForcibly();
                        tree.forEach(ProcessHandle::destroyForcibly);
                    });
                }
                Thread.sleep(KILL_POLL.toMillis());
            }
        } catch (IOException e) {
            // The session is gone, and its process with it.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
