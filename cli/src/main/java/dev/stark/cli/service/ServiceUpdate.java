package dev.stark.cli.service;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.ServiceChange;
import dev.stark.client.Workload;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "update",
        showEndOfOptionsDelimiterInUsageHelp = true,
        description = "Change what the options give, keep the rest, and replace the service's pods.",
        footer = {
            "  stark service update web --image nginx:1.28 --wait",
            "  stark service update my-api --env LEVEL=debug --remove-secret old-creds --unset liveness",
            "  stark service update my-api -- /opt/api/serve --port 9090"
        })
final class ServiceUpdate extends ServiceWrite {
    private static final Set<String> CHANGE_NOTHING =
            Set.of("--namespace", "--output", "--container", "--wait", "--no-wait", "--timeout");

    /** Their 0 means none, where in a request it would mean no change. */
    private static final List<String> AMOUNTS = List.of("cpu", "memory", "cpu-limit", "memory-limit");

    @Option(
            names = {"-c", "--container"},
            paramLabel = "NAME",
            order = 0,
            description = "The container to change, if there are several.")
    private @Nullable String container;

    @Option(
            names = "--remove-env",
            paramLabel = "VAR",
            order = 41,
            description = "Remove a variable, whether plain or from --secret-env.")
    private List<String> variables = new ArrayList<>();

    @Option(
            names = "--remove-secret",
            paramLabel = "NAME",
            order = 42,
            description = "Remove a secret, however it is used.")
    private List<String> secrets = new ArrayList<>();

    @Option(
            names = "--remove-config-map",
            paramLabel = "NAME",
            order = 42,
            description = "Remove a ConfigMap, however it is used.")
    private List<String> configMaps = new ArrayList<>();

    @Option(
            names = "--remove-mount",
            paramLabel = "DIR",
            order = 43,
            description = "Remove the volume, empty directory or secret that is mounted there.")
    private List<String> mounts = new ArrayList<>();

    @Option(
            names = "--remove-port",
            paramLabel = "PORT",
            order = 44,
            description = "Remove a port of the image, published or not.")
    private List<Integer> ports = new ArrayList<>();

    @Option(names = "--remove-label", paramLabel = "NAME", order = 45, description = "Remove a label.")
    private List<String> labels = new ArrayList<>();

    @Option(
            names = "--remove-node-selector",
            paramLabel = "NAME",
            order = 46,
            description = "Remove a label that its nodes must have.")
    private List<String> selectors = new ArrayList<>();

    @Option(
            names = "--unset",
            paramLabel = "OPTION",
            order = 47,
            description =
                    "Back to the default: image, command, args, workdir, user, fs-group, startup, liveness, readiness, stop-signal, node, cpu, memory, cpu-limit or memory-limit.")
    private List<String> unset = new ArrayList<>();

    @Mixin
    private RolloutOptions rollout = new RolloutOptions();

    @Override
    protected void run() throws IOException, InterruptedException {
        boolean changes = !command.isEmpty()
                || parsed().matchedOptions().stream()
                        .anyMatch(option -> !CHANGE_NOTHING.contains(option.longestName()));
        if (!changes && !rollout.wait) {
            throw CliFailure.invalid(
                    "nothing to change; give an option of 'service create', or one that removes something");
        }
        if (rollout.wait && wasGiven("--no-wait")) {
            throw CliFailure.invalid("give either --wait or --no-wait");
        }
        if (command.size() > afterDashes().size()) {
            throw CliFailure.invalid("a command goes after --");
        }
        ServiceView before = service();
        ServiceView after = changes ? stark().services().update(before.id(), change(before)) : before;
        show(
                after,
                "service \"" + name + "\" " + (after.updatedAt().equals(before.updatedAt()) ? "unchanged" : "updated")
                        + (after.status().equals("active") ? "" : "; it is " + after.status()));
        rollout.await(after, stark().services(), terminal());
    }

    private ServiceChange change(ServiceView service) {
        ServiceChange change = new ServiceChange();
        Workload settings =
                options.changed(containerOf(service, container), unset.contains("image"), pack, command, change);
        Optional.ofNullable(container).ifPresent(settings::containerName);
        Optional.ofNullable(replicas).ifPresent(change::replicas);
        Optional.ofNullable(strategy).ifPresent(change::strategy);
        variables.forEach(change::removeVariable);
        secrets.forEach(change::removeSecret);
        configMaps.forEach(change::removeConfigMap);
        mounts.forEach(change::removeMount);
        ports.forEach(change::removePort);
        labels.forEach(change::removeLabel);
        selectors.forEach(change::removeNodeSelector);
        unset.forEach(change::unset);
        AMOUNTS.stream()
                .filter(amount -> parsed().matchedOptionValue("--" + amount, -1L) == 0)
                .forEach(change::unset);
        return change.set(settings);
    }
}
