package dev.stark.agent.process;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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
        StringBuilder unpacking = new StringBuilder("-i --");
        Map<String, String> packed = builder.environment();
        variables.forEach((name, value) -> {
            unpacking.append(' ');
            for (String piece : piecesOf(name + "=" + value)) {
                String plainName = "V" + packed.size();
                packed.put(plainName, piece);
                unpacking.append("${").append(plainName).append('}');
            }
        });
        List<String> whole = new ArrayList<>(List.of(
                "/bin/sh",
                "-c",
                "umask 022; exec \"$@\"",
                "sh",
                ENV.get().toString(),
                RESET,
                "-S",
                unpacking.toString()));
        whole.addAll(builder.command());
        return builder.command(whole);
    }

    /** The longest variable that Linux allows would not fit with a second name before it. */
    private static List<String> piecesOf(String pair) {
        if (pair.length() < 4096) {
            return List.of(pair);
        }
        int middle = pair.offsetByCodePoints(0, 2048);
        return List.of(pair.substring(0, middle), pair.substring(middle));
    }

    private static boolean resetsSignals(Path env) {
        ProcessBuilder trial = Programs.detached(
                List.of(env.toString(), RESET, "-S", "-i -- ${V0}", "/bin/sh", "-c", "test \"$a$V0\" = 'b c'"));
        trial.environment().put("V0", "a=b c");
        try {
            return trial.redirectErrorStream(true)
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
