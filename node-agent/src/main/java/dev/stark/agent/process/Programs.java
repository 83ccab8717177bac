package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Finding and starting the machine's programs without handing them the agent's environment. */
public final class Programs {
    public static final String PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

    private Programs() {}

    /** Looks on the agent's own path too. */
    public static Optional<Path> findTool(String name) {
        return find(name, toolPath());
    }

    /** Runs a tool to its end. */
    public static void run(List<String> command, String input) throws IOException {
        ProcessBuilder builder = detached(command).redirectErrorStream(true);
        builder.environment().put("PATH", toolPath());
        Process process = builder.start();
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        String said = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(String.join(" ", command) + " failed: " + said);
        }
    }

    public static boolean isRoot() {
        return ProcessTable.read("self", "status").lines().anyMatch(line -> line.matches("Uid:\\s+\\d+\\s+0\\s.*"));
    }

    static String toolPath() {
        return Stream.of(System.getenv("PATH"), PATH).filter(Objects::nonNull).collect(joining(":"));
    }

    /** Java itself sends only TERM and KILL, and to no process group. A target that is gone is no error. */
    public static void signal(String name, String target) {
        try {
            detached(List.of("/bin/sh", "-c", "kill -s \"$1\" -- \"$2\" 2>/dev/null", "sh", name, target))
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            LoggerFactory.getLogger(Programs.class).warn("Could not send {} to {}: {}", name, target, e.getMessage());
        }
    }

    static Optional<Path> find(String name, String path) {
        Stream<Path> places = name.contains("/")
                ? Stream.of(Path.of(name))
                : Arrays.stream(path.split(":", -1)).map(directory -> Path.of(directory, name));
        return places.filter(file -> file.isAbsolute() && Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst();
    }

    /**
     * With an empty environment and, where {@code setsid} exists, in a session of its own: the terminal's Ctrl-C then
     * reaches only the agent, which stops things in order.
     */
    static ProcessBuilder detached(List<String> command) {
        List<String> whole = new ArrayList<>(command);
        findTool("setsid").ifPresent(setsid -> whole.add(0, setsid.toString()));
        ProcessBuilder builder = new ProcessBuilder(whole);
        builder.environment().clear();
        return builder;
    }
}
