package dev.stark.agent;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.Ownership;
import dev.stark.agent.process.ProcessId;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Stops an agent together with its pods, from another process. */
public final class AgentShutdown {
    static final String NOTE = "runtime-directory";

    private static final String AGENT = "agent.json";
    private static final String REQUEST = "stop-requested";
    private static final Duration POLL = Duration.ofMillis(50);

    /** The agent that last had the runtime directory. */
    private record Owner(@Nullable ProcessId process, AgentOptions options) {}

    private AgentShutdown() {}

    /** Each pod has its grace period. Returns false if there was nothing to stop. */
    public static boolean stop(Path directory) throws IOException, InterruptedException {
        Optional<Path> runtime =
                RuntimeDirectory.earlierIn(directory.resolve(NOTE)).filter(found -> Files.exists(found.resolve(AGENT)));
        if (runtime.isEmpty()) {
            return false;
        }
        Owner owner = Json.parse(Files.readAllBytes(runtime.get().resolve(AGENT)), Owner.class)
                .orElseThrow(() -> new IOException(runtime.get().resolve(AGENT) + " is damaged"));
        ProcessId agent = owner.process();
        if (agent != null && agent.runs()) {
            Files.write(runtime.get().resolve(REQUEST), new byte[0]);
            ProcessHandle.of(agent.pid()).ifPresent(ProcessHandle::destroy);
            while (agent.runs()) {
                Thread.sleep(POLL.toMillis());
            }
        }
        if (RuntimeDirectory.isKept(runtime.get())) {
            if (Ownership.userOf(runtime.get()) != Ownership.userOf(Path.of("/proc/self"))) {
                throw new IOException("its pods belong to the user " + Files.getOwner(runtime.get())
                        + "; run this again as that user");
            }
            try (Lifetime lifetime = new Lifetime()) {
                new NodeAgent(owner.options(), lifetime).stopKeptPods();
            }
        }
        return true;
    }

    static void register(Path runtime, AgentOptions options) throws IOException {
        Files.deleteIfExists(runtime.resolve(REQUEST));
        PrivateFiles.write(
                runtime.resolve(AGENT),
                Json.bytes(new Owner(ProcessId.of(ProcessHandle.current().pid()).orElse(null), options)));
    }

    static boolean isRequested(Path runtime) {
        return Files.exists(runtime.resolve(REQUEST));
    }
}
