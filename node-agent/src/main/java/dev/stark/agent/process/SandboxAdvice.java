package dev.stark.agent.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What to do when bubblewrap is installed and fails, from the kernel's settings that forbid user namespaces. */
final class SandboxAdvice {
    private SandboxAdvice() {}

    /** @param sysctl {@code /proc/sys} */
    static String of(Path bubblewrap, Path sysctl) throws IOException {
        if (is(sysctl.resolve("user/max_user_namespaces"), "0")) {
            return "user namespaces are turned off; turn them on with: sudo sysctl user.max_user_namespaces=15000";
        }
        if (is(sysctl.resolve("kernel/unprivileged_userns_clone"), "0")) {
            return "user namespaces are for root only; allow them with: sudo sysctl kernel.unprivileged_userns_clone=1";
        }
        if (is(sysctl.resolve("kernel/apparmor_restrict_unprivileged_userns"), "1")) {
            // A profile attaches to the file itself, not to a link to it.
            return "AppArmor restricts user namespaces; allow them for bubblewrap with: echo 'abi <abi/4.0>, profile bwrap \""
                    + bubblewrap.toRealPath()
                    + "\" flags=(unconfined) { userns, }' | sudo tee /etc/apparmor.d/bwrap"
                    + " && sudo apparmor_parser -r /etc/apparmor.d/bwrap";
        }
        return "it needs to make user namespaces and mount /proc, which a container may forbid";
    }

    private static boolean is(Path setting, String value) {
        // By lines, as these files give a size of 0 and must be read in one go.
        try {
            return Files.readAllLines(setting).contains(value);
        } catch (IOException e) {
            return false;
        }
    }
}
