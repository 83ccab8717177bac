package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A program that serves pods, such as the container engine. It ends with the pods: the runtime directory's janitor knows it. */
public final class Helper {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final String LOG = "log";

    private final Path folder;
    private final ProcessId id;

    private Helper(Path folder, ProcessId id) {
        this.folder = folder;
        this.id = id;
    }

    /** Whether it is ready for use. */
    public interface Readiness {
        boolean test(Helper helper) throws IOException;
    }

    /** @param folder a new one in the runtime directory, which is its working directory */
    public static Helper start(Path folder, List<String> command, Map<String, String> variables, Readiness ready)
            throws IOException {
        ProcessBuilder builder = Programs.detached(command)
                .directory(PrivateFiles.createDirectories(folder).toFile())
                .redirectInput(new File("/dev/null"))
                .redirectOutput(folder.resolve(LOG).toFile())
                .redirectErrorStream(true);
        builder.environment().put("PATH", Programs.toolPath());
        builder.environment().putAll(variables);
        Process process = builder.start();
        RuntimeDirectory.recordProcess(folder, process.pid());
        Helper helper = new Helper(folder, ProcessId.of(process.pid()).orElse(new ProcessId(process.pid(), "")));
        boolean usable = false;
        try {
            helper.await(ready);
            usable = true;
            return helper;
        } finally {
            if (!usable) {
                helper.end();
            }
        }
    }

    /** One that an earlier agent started, and that still runs. */
    public static Optional<Helper> find(Path folder) {
        return RuntimeDirectory.recordedProcess(folder).filter(ProcessId::runs).map(id -> new Helper(folder, id));
    }

    public long pid() {
        return id.pid();
    }

    public Path folder() {
        return folder;
    }

    public boolean runs() {
        return id.runs();
    }

    /** The name of its program, which changes when a script ends by executing one. */
    public String program() {
        return ProcessTable.read(pid(), "comm").strip();
    }

    public boolean catches(int signal) {
        return ProcessTable.read(pid(), "status")
                .lines()
                .filter(line -> line.startsWith("SigCgt:"))
                .anyMatch(line ->
                        new BigInteger(line.substring("SigCgt:".length()).strip(), 16).testBit(signal - 1));
    }

    /** Kills its process group, and removes its folder. */
    public void end() {
        if (runs()) {
            Programs.signal("KILL", "-" + pid());
            id.kill();
        }
        PrivateFiles.deleteTreeOrWarn(folder);
    }

    private void await(Readiness ready) throws IOException {
        Instant giveUp = Instant.now().plus(PATIENCE);
        while (!ready.test(this)) {
            if (!runs() || Instant.now().isAfter(giveUp)) {
                String said = new String(Files.readAllBytes(folder.resolve(LOG)), UTF_8).strip();
                throw new IOException(said.isEmpty() ? "it was not ready in " + PATIENCE.toSeconds() + " s" : said);
            }
            try {
                Thread.sleep(3);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
    }
}
