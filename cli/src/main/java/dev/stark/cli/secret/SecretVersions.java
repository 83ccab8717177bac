package dev.stark.cli.secret;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ForceOption;
import dev.stark.domain.secret.Secrets;
import dev.stark.protocol.SecretStatusView;
import dev.stark.protocol.SecretWritten;
import dev.stark.protocol.VersionView;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The verbs about a secret's versions. */
final class SecretVersions {
    private SecretVersions() {}

    static String describeLost(SecretStatusView.Holder pod) {
        return "pod " + PodFormatting.shortId(pod.podId()) + " was given up, but may still run on node "
                + pod.nodeName() + (pod.version() == null ? "" : " with version " + pod.version());
    }

    @Command(
            name = "history",
            description = "List a secret's versions. The last " + Secrets.OLD_VERSIONS_KEPT
                    + " old ones are kept; older ones are destroyed.",
            footer = "  stark secret history db-creds")
    static final class History extends SecretVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            List<VersionView> versions = stark().secrets().history(namespace(), name);
            Columns<VersionView> columns = new Columns<VersionView>()
                    .add("VERSION", VersionView::version)
                    .add("STATE", version -> stateOf(version, versions))
                    .add("WRITTEN", VersionView::writtenAt)
                    .add("BY", VersionView::writtenBy)
                    .add(
                            "NEW VALUES",
                            version -> version.restoredFrom() == null
                                    ? version.changedKeys()
                                    : "(as version " + version.restoredFrom() + ")");
            showList(versions, columns, "No versions.");
        }

        private static String stateOf(VersionView version, List<VersionView> all) {
            if (version.destroyedAt() != null) {
                return "destroyed";
            }
            return version.equals(all.get(all.size() - 1)) ? "current" : "kept";
        }
    }

    @Command(
            name = "status",
            description = "Show which pod holds which version.",
            footer = "  stark secret status db-creds")
    static final class Status extends SecretVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            SecretStatusView status = stark().secrets().status(namespace(), name);
            show(status, () -> {
                List<SecretStatusView.Holder> pods = status.pods();
                long current =
                        pods.stream().filter(SecretStatusView.Holder::current).count();
                terminal()
                        .print("Version " + status.version() + " is held by " + current + " of " + pods.size()
                                + " pods.");
                if (!pods.isEmpty()) {
                    new Columns<SecretStatusView.Holder>()
                            .add("POD", pod -> PodFormatting.shortId(pod.podId()))
                            .add("SERVICE", SecretStatusView.Holder::serviceName)
                            .add("NODE", SecretStatusView.Holder::nodeName)
                            .add("HOLDS", SecretStatusView.Holder::version)
                            .add("STATUS", pod -> pod.status() + PodFormatting.because(pod.statusMessage()))
                            .print(pods, terminal());
                }
                status.lost().forEach(pod -> terminal().print("Lost: " + describeLost(pod) + "."));
            });
        }
    }

    @Command(
            name = "rollback",
            description = "Make a new version with the values and injection of an old one.",
            footer = "  stark secret rollback db-creds --to 3 --wait")
    static final class Rollback extends SecretVerb {
        @Option(names = "--to", required = true, paramLabel = "NUMBER", description = "The old version.")
        private int to;

        @Mixin
        private ChangeOptions change = new ChangeOptions();

        @Override
        protected void run() throws IOException, InterruptedException {
            SecretWritten written = stark().secrets().rollBack(namespace(), name, to, change.ifVersion);
            report(written, "rolled back to version " + to);
            change.awaitPods(written.secret(), stark().secrets(), terminal());
        }
    }

    @Command(
            name = "destroy",
            description = "Destroy the key of an old version, so that its values can never be read again.",
            footer = "  stark secret destroy db-creds --version 3")
    static final class Destroy extends SecretVerb {
        @Option(names = "--version", required = true, paramLabel = "NUMBER", description = "The old version.")
        private int version;

        @Mixin
        private ForceOption force = new ForceOption();

        @Override
        protected void run() throws IOException, InterruptedException {
            SecretStatusView status = stark().secrets().status(namespace(), name);
            long holders = Stream.concat(status.pods().stream(), status.lost().stream())
                    .filter(pod -> version != status.version() && Objects.equals(pod.version(), version))
                    .count();
            if (holders > 0) {
                terminal()
                        .warn("version " + version + " is held by " + holders
                                + (holders == 1 ? " pod" : " pods")
                                + ", and destroying it takes it from none; see: stark secret status " + name);
            }
            confirm(force, "Destroy version " + version + " of secret \"" + name + "\" for good?");
            stark().secrets().destroy(namespace(), name, version);
            show(Map.of("destroyed", true), "version " + version + " of secret \"" + name + "\" destroyed");
        }
    }
}
