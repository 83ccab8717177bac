package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.protocol.PodView;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How a finished pod's process ended, as a shell would report it. */
final class PodExitCode {
    /** An agent of the first release reports no number, only this text. */
    private static final Pattern IN_WORDS = Pattern.compile("(exited with code|killed by signal) (\\d{1,3})");

    private static final int SIGNALLED = 128;

    private PodExitCode() {}

    /** @throws CliFailure if the pod ended without one, as when its program could not be started */
    static int of(PodView pod) {
        Integer code = pod.exitCode();
        Matcher words = IN_WORDS.matcher(Objects.toString(pod.lastExit(), ""));
        if (code == null && words.matches()) {
            code = Integer.parseInt(words.group(2)) + (words.group(1).startsWith("killed") ? SIGNALLED : 0);
        }
        if (code == null || (code == 0 && pod.status().equals("failed"))) {
            throw new CliFailure(
                    ExitCode.FAILED,
                    "pod " + pod.id() + " " + pod.status() + PodFormatting.because(pod.statusMessage()));
        }
        return code;
    }
}
