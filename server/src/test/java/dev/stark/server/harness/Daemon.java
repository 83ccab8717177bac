package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A process that a test started and that runs until it is stopped. */
public final class Daemon implements AutoCloseable {
    private final Process process;
    private final Path log;

    Daemon(ProcessBuilder builder, Path log) {
        this.log = log;
        try {
            this.process = builder.redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    public String output() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Daemon awaitOutput(String text) {
        Tools.eventually().until(() -> !process.isAlive() || output().contains(text));
        assertThat(output()).contains(text);
        return this;
    }

    public ProcessHandle handle() {
        return process.toHandle();
    }

    public void signal(String name) {
        Tools.sh(log.getParent(), "kill -s " + name + " " + process.pid());
    }

    public int awaitExit() {
        Tools.eventually().until(() -> !process.isAlive());
        return process.exitValue();
    }

    public void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    @Override
    public void close() {
        kill();
    }
}
