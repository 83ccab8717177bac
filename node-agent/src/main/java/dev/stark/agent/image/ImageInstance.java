package dev.stark.agent.image;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.PortListeners;
import dev.stark.agent.process.ProcessId;
import dev.stark.agent.process.ProcessTable;
import dev.stark.agent.process.Programs;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.TerminalSize;
import dev.stark.schemas.log.Fault;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One start of a container in an image. Signals go straight to its first process, with which the kernel ends all the others. */
final class ImageInstance implements Instance {
    private static final Duration POLL = Duration.ofMillis(10);
    private static final Duration ENGINE_RETRY = Duration.ofMillis(200);
    private static final int ENGINE_TRIES = 100;
    private static final int KILLED = 137;
    private static final Pattern RUNTIME_PREAMBLE = Pattern.compile(
            "^\\w+: (runc create failed: )?(exec failed: )?(unable to start container process: )?|: OCI [\\w ]+$");

    /** Makes the container, off the loop, and returns its id. */
    interface Creation {
        String create() throws IOException;
    }

    /** Is given the container's id once its program runs. */
    interface Started {
        void note(String container) throws IOException;
    }

    private final Engine engine;
    private final PodEnclosure enclosure;
    private final String stopSignal;
    private final Consumer<ProcessId> onFirstProcess;
    private final @Nullable Interaction interaction;
    private final EngineProcess process;
    private final CompletableFuture<Boolean> started = new CompletableFuture<>();
    private volatile @Nullable String id;
    private volatile @Nullable ProcessId first;
    private final long earlierMemoryKills = ProcessTable.outOfMemoryKills();
    private volatile boolean outOfMemory;

    /** @param onFirstProcess is called before the container's program runs */
    ImageInstance(
            Engine engine,
            PodEnclosure enclosure,
            String stopSignal,
            @Nullable Interaction interaction,
            Consumer<ProcessId> onFirstProcess)
            throws IOException {
        this.interaction = interaction;
        this.process = new EngineProcess(interaction);
        this.engine = engine;
        this.enclosure = enclosure;
        this.stopSignal = stopSignal;
        this.onFirstProcess = onFirstProcess;
    }

    /** It attaches before the program runs, so that no output is missed. */
    void start(Creation creation, Started onStart) {
        process.start(own -> {
            String created = creation.create();
            id = created;
            found(ProcessId.of(engine.initialise(created).path("Pid").asLong())
                    .orElseThrow(() -> new IOException("its container ended as it was set up")));
            openUpOutput(requireNonNull(first));
            try (EngineSocket.Connection output = attach(created, interaction != null)) {
                connectInput(created, output);
                engine.start(created);
                onStart.note(created);
                started.complete(true);
                process.relay(output.in());
            }
            return awaitExit(created);
        });
    }

    /** For a container that an earlier agent started. Its output begins with what the engine has kept of it. */
    void takeOver(String container, ProcessId pid) {
        id = container;
        found(pid);
        started.complete(true);
        process.start(own -> {
            // Attaching to a container that has ended would set it up again.
            if (!pid.runs()) {
                relayLogs(container, "");
                return awaitExit(container);
            }
            try (EngineSocket.Connection output = attach(container, false)) {
                relayLogs(
                        container, "&until=" + EngineSocket.encode(Instant.now().toString()));
                process.relay(output.in());
            } catch (EngineSocket.Refused ended) {
                relayLogs(container, "");
            }
            return awaitExit(container);
        });
    }

    @Override
    public Process process() {
        return process;
    }

    @Override
    public CompletableFuture<?> started() {
        return started;
    }

    @Override
    public OptionalLong pid() {
        ProcessId known = first;
        return known == null ? OptionalLong.empty() : OptionalLong.of(known.pid());
    }

    /** The engine gives the command the container's variables. */
    @Override
    public Process enter(List<String> command, SecretValues variables, @Nullable Interaction input) throws IOException {
        if (!started.isDone()) {
            throw new IOException("the pod's process is not running");
        }
        return ImageExec.start(engine.socket(), requireNonNull(id), command, input);
    }

    @Override
    public void kill(Process entered) {
        entered.destroy();
    }

    @Override
    public void kill() {
        process.destroy();
    }

    @Override
    public boolean signal(String name) {
        ProcessId known = first;
        if (known == null || !started.isDone() || !known.runs()) {
            return false;
        }
        Programs.signal(name.isEmpty() ? stopSignal : name, Long.toString(known.pid()));
        return true;
    }

    @Override
    public String address() {
        return enclosure.address();
    }

    @Override
    public <T> T inNetwork(LinuxNamespaces.Work<T> work) throws IOException {
        return LinuxNamespaces.inside(List.of(enclosure.network()), work);
    }

    @Override
    public PortListeners.Owner ownerOf(int port) {
        return PortListeners.Owner.THE_POD;
    }

    @Override
    public boolean isOnlyListener(int port) {
        return true;
    }

    @Override
    public void awaitTheRest() throws InterruptedException {
        process.destroy();
        for (ProcessId known = first; known != null && known.runs(); ) {
            Thread.sleep(POLL.toMillis());
        }
        Optional.ofNullable(id).ifPresent(engine::remove);
    }

    @Override
    public Optional<Fault> fault() {
        return process.failure()
                .map(why -> started.isDone()
                        ? new Fault("lost by Podman: " + why, true)
                        : new Fault("cannot start: " + plainly(why), false))
                .or(() -> Optional.of(new Fault("OOMKilled", true)).filter(any -> outOfMemory));
    }

    @Override
    public List<String> limitsNotEnforced() {
        return List.of();
    }

    /** An engine's complaint, without the names of the programs that passed it on. */
    static String plainly(String complaint) {
        return RUNTIME_PREAMBLE.matcher(complaint).replaceAll("");
    }

    /** Images such as nginx's open /dev/stdout by name, and its pipe belongs to the node's root. Only the container can reach it. */
    private static void openUpOutput(ProcessId pid) throws IOException {
        for (int descriptor = 1; descriptor <= 2; descriptor++) {
            Path link = Path.of("/proc/" + pid.pid() + "/fd/" + descriptor);
            if (Files.readSymbolicLink(link).toString().startsWith("pipe:")) {
                Files.setAttribute(link, "unix:mode", 0666);
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Killing cannot fail.
    private void found(ProcessId pid) {
        first = pid;
        onFirstProcess.accept(pid);
        process.killed().thenRun(pid::kill);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Signalling cannot fail.
    private void connectInput(String container, EngineSocket.Connection connection) throws IOException {
        EngineProcess.Resizer resizer = size -> engine.socket().resize("containers/" + container, size);
        if (interaction != null && interaction.getTerminal()) {
            resizer.resize(new TerminalSize(interaction.getColumns(), interaction.getRows()));
            // Podman keeps a terminal open when its input ends.
            process.hungUp().thenRun(() -> signal("HUP"));
        }
        process.connect(connection, resizer);
    }

    private void relayLogs(String container, String query) throws IOException {
        try (EngineSocket.Connection logs = engine.socket()
                .open(
                        "GET",
                        "containers/" + container + "/logs?stdout=true&stderr=true" + query,
                        Map.of(),
                        new byte[0])) {
            process.relay(logs.in());
        }
    }

    private EngineSocket.Connection attach(String container, boolean input) throws IOException {
        return engine.socket()
                .open(
                        "POST",
                        "containers/" + container + "/attach?stream=true&stdout=true&stderr=true&detachKeys=&stdin="
                                + input,
                        Map.of(),
                        new byte[0]);
    }

    /** The output also ends when the program closes it, or when Podman's service restarts. */
    private int awaitExit(String container) throws IOException, InterruptedException {
        for (int failures = 0; ; ) {
            try {
                JsonNode state = engine.stateOf(container);
                if (!state.path("Running").asBoolean()) {
                    outOfMemory = ranOutOfMemory(state);
                    return state.path("ExitCode").asInt();
                }
                if (requireNonNull(first).runs()) {
                    Thread.sleep(ENGINE_RETRY.toMillis());
                    try (EngineSocket.Connection output = attach(container, false)) {
                        process.relay(output.in());
                    }
                }
                failures = 0;
                Thread.sleep(POLL.toMillis());
            } catch (IOException e) {
                if (++failures > ENGINE_TRIES && !requireNonNull(first).runs()) {
                    throw e;
                }
                Thread.sleep(ENGINE_RETRY.toMillis());
            }
        }
    }

    /** Podman 4.3 misses such a kill, and its control group is gone by now. So a SIGKILL that was not ours counts if the kernel has made one. */
    private boolean ranOutOfMemory(JsonNode state) {
        int code = state.path("ExitCode").asInt();
        return (code != 0 && state.path("OOMKilled").asBoolean())
                || (code == KILLED
                        && !process.killed().isDone()
                        && ProcessTable.outOfMemoryKills() > earlierMemoryKills);
    }
}
