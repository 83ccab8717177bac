package dev.stark.agent.process;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Starts a pod's process with default signals and umask. A child inherits both, so under {@code nohup} it would ignore
 * SIGHUP, and a shell cannot undo that; GNU {@code env} can. Java itself closes all descriptors but the standard three.
 */
public final class CleanStart {
    private static final String RESET = "--default-signal";
    private static final Optional<Path> ENV = Programs.findTool("env").filter(CleanStart::resetsSignals);

    private CleanStart() {}

    /** False without GNU coreutils 8.31 or later. */
    public static boolean isAvailable() {
        return ENV.isPresent();
    }

    /** In a session of its own, and with exactly these variables. */
    static ProcessBuilder of(List<String> command, Map<String, String> variables) {
        ProcessBuilder builder = Programs.detached(command);
        if (ENV.isEmpty()) {
            builder.environment().putAll(variables);
            return builder;
        }
        // A shell would drop or change some variables, so each passes it under a plain name, and env unpacks it.
        List<String> pairs = variables.entrySet().stream()
                .map(pair -> pair.getKey() + "=" + pair.getValue())
                .toList();
        IntStream.range(0, pairs.size()).forEach(i -> builder.environment().put("V" + i, pairs.get(i)));
        String unpacking =
                IntStream.range(0, pairs.size()).mapToObj(i -> " ${V" + i + "}").collect(joining("", "-i --", ""));
        List<String> whole = new ArrayList<>(List.of(
                "/bin/sh", "-c", "umask 022; exec \"$@\"", "sh", ENV.get().toString(), RESET, "-S", unpacking));
        whole.addAll(builder.command());
        return builder.command(whole);
    }

    private static boolean resetsSignals(Path env) {
        try {
            return Programs.detached(List.of(env.toString(), RESET, "-S", "-i --", "/bin/sh", "-c", ":"))
                            .redirectErrorStream(true)
                            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException e) {
            return false;
        }
    }
}
