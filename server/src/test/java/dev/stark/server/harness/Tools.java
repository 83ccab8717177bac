package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.agent.process.Programs;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** The machine's programs, as tests use them. */
public final class Tools {
    private static final AtomicInteger NEXT_PORT = new AtomicInteger(14_000
            + 6000 * Integer.getInteger("stark.fork", 1)
            + 200 * (int) (ProcessHandle.current().pid() % 30));

    private Tools() {}

    /** Skips the test on a laptop that lacks the tool, and fails it in CI. */
    public static void require(String name) {
        boolean present = Programs.findTool(name).isPresent();
        assumeTrue(present || "true".equals(System.getenv("CI")), name + " is not installed");
        assertThat(present).as(name + " is installed").isTrue();
    }

    public static Result run(ProcessBuilder builder, byte[] input) {
        try {
            Process process = builder.start();
            CompletableFuture<String> out = drain(process.getInputStream());
            CompletableFuture<String> err = drain(process.getErrorStream());
            try (OutputStream stdin = process.getOutputStream()) {
                stdin.write(input);
            }
            if (!process.waitFor(5, TimeUnit.MINUTES)) {
                process.destroyForcibly();
                throw new AssertionError(builder.command() + " did not end");
            }
            return new Result(process.exitValue(), out.join(), err.join());
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Runs Node.js in the checkout, with the libraries that {@code npm ci} installs there. */
    public static Result node(User user, Map<String, String> env, String input, String... arguments) {
        return run(nodeProcess(user, env, arguments), input.getBytes(UTF_8));
    }

    public static ProcessBuilder nodeProcess(User user, Map<String, String> env, String... arguments) {
        require("node");
        Path checkout = Path.of(System.getProperty("stark.checkout"));
        boolean installed = Files.isDirectory(checkout.resolve("node_modules"));
        assumeTrue(installed || "true".equals(System.getenv("CI")), "npm ci has not been run");
        ProcessBuilder builder =
                user.inHome(new ProcessBuilder(User.words("node", arguments))).directory(checkout.toFile());
        builder.environment().putAll(env);
        return builder;
    }

    public static String sh(Path directory, String script) {
        return run(new ProcessBuilder("sh", "-ec", script).directory(directory.toFile()), new byte[0])
                .ok();
    }

    /** Writes NAME.crt and NAME.key, for 127.0.0.1. */
    public static void certificate(Path directory, String name) {
        require("openssl");
        sh(
                directory,
                "openssl req -x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=%s -addext subjectAltName=IP:127.0.0.1 -keyout %1$s.key -out %1$s.crt"
                        .formatted(name));
    }

    /** Never the same twice, and below those that the system hands out, which any connection might take before it is used. */
    public static int freePort() {
        return IntStream.generate(NEXT_PORT::incrementAndGet)
                .limit(10_000)
                .filter(Tools::isFree)
                .findFirst()
                .orElseThrow();
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException taken) {
            return false;
        }
    }

    public static org.awaitility.core.ConditionFactory eventually() {
        return await().atMost(Duration.ofSeconds(90))
                .pollInterval(Duration.ofMillis(50))
                .pollInSameThread();
    }

    /** An argument for {@code sleep} by which a test can find its own pods among the machine's processes. */
    public static String sleepMarker() {
        return "600." + ThreadLocalRandom.current().nextInt(100_000_000, 999_999_999);
    }

    public static List<ProcessHandle> sleepers(String marker) {
        return ProcessHandle.allProcesses()
                .filter(process -> process.info().command().orElse("").endsWith("/sleep")
                        && process.info().commandLine().orElse("").endsWith(marker))
                .toList();
    }

    /**
     * Every file under the root, a character a byte. A running broker renames and deletes files, and what one held may then
     * be under a name that was not listed, so the reading starts over.
     */
    public static Map<Path, String> contents(Path root) {
        return eventually()
                .pollDelay(Duration.ZERO)
                .ignoreException(NoSuchFileException.class)
                .until(
                        () -> {
                            Map<Path, String> contents = new HashMap<>();
                            for (Path file : files(root)) {
                                contents.put(file, Files.readString(file, ISO_8859_1));
                            }
                            return contents;
                        },
                        whole -> true);
    }

    public static List<Path> files(Path root) throws IOException {
        List<Path> files = new ArrayList<>();
        Files.walkFileTree(root, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                if (attributes.isRegularFile()) {
                    files.add(file);
                }
                return FileVisitResult.CONTINUE;
            }
        });
        return files;
    }

    private static CompletableFuture<String> drain(InputStream stream) {
        return CompletableFuture.supplyAsync(
                () -> {
                    try (stream) {
                        return new String(stream.readAllBytes(), UTF_8);
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                task -> new Thread(task).start());
    }
}
