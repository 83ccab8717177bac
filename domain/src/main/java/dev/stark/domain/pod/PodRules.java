package dev.stark.domain.pod;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.Amounts;
import dev.stark.domain.secret.Bindings;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;

/** The checks on what a pod is asked to run. */
public final class PodRules {
    public static final int MAX_COMMAND_BYTES = 32 * 1024;

    private PodRules() {}

    public static void check(PodSpec spec, Faults faults) {
        List<String> command = spec.getCommand();
        if (command.isEmpty() || command.get(0).isEmpty()) {
            faults.required("command", "needs a program to run");
        } else if (command.stream().anyMatch(word -> word.indexOf('\0') >= 0)) {
            faults.invalid("command", "cannot hold a NUL");
        } else if (command.stream()
                        .mapToLong(word -> word.getBytes(UTF_8).length + 1L)
                        .sum()
                > MAX_COMMAND_BYTES) {
            faults.tooLarge("command", "may have at most " + MAX_COMMAND_BYTES + " bytes");
        }
        if (spec.getSecrets().size() > Bindings.MAX_SECRETS) {
            faults.invalid("secrets", "may name at most " + Bindings.MAX_SECRETS + " secrets");
        } else {
            for (int i = 0; i < spec.getSecrets().size(); i++) {
                NameRule.SECRET.check(
                        "secrets[" + i + "]", spec.getSecrets().get(i).getSecret(), faults);
            }
        }
        faults.requireRange("resourceRequests.cpu", spec.getRequests().getCpu(), 0, Amounts.MAX);
        faults.requireRange("resourceRequests.memory", spec.getRequests().getMemory(), 0, Amounts.MAX);
    }
}
