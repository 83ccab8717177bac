package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.client.ServiceChange;
import dev.stark.client.Workload;
import dev.stark.protocol.ContainerView;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What a pod runs and where, for pods and services alike. */
public final class WorkloadOptions {
    /** How long {@code create} waits to be able to say how the start went. */
    private static final Duration START_PATIENCE = Duration.ofSeconds(10);

    @Mixin
    private ImageOptions image = new ImageOptions();

    @Mixin
    private InputOptions inputs = new InputOptions();

    @Mixin
    private LifecycleOptions lifecycle = new LifecycleOptions();

    @Option(
            names = {"-V", "--ver"},
            paramLabel = "VERSION",
            order = 3,
            description = "The pack's version. The default is its highest.")
    private @Nullable String version;

    @Option(names = "--node", paramLabel = "NODE", order = 30, description = "Run only on this node, by name or id.")
    private @Nullable String node;

    @Option(
            names = "--node-selector",
            paramLabel = "NAME=VALUE",
            order = 31,
            description = "Run only on nodes with this label.")
    private List<String> selectors = new ArrayList<>();

    @Option(
            names = "--cpu",
            paramLabel = "MILLICORES",
            order = 32,
            description = "What a pod takes of its node and its quota.")
    private long cpu;

    @Option(
            names = "--memory",
            paramLabel = "MB",
            order = 33,
            description = "What a pod takes of its node and its quota.")
    private long memory;

    @Option(
            names = {"-l", "--label"},
            paramLabel = "NAME=VALUE",
            order = 40,
            description = "A label.")
    private List<String> labels = new ArrayList<>();

    @Option(
            names = "--no-wait",
            order = 50,
            description = "Return once it is recorded, without waiting for it to start.")
    private boolean noWait;

    /** True for what a pod says on its way to being ready, which is worth waiting out. */
    public static boolean isPassing(@Nullable String message) {
        return message != null && message.matches("(?s)(container \\S+: )?(waiting for|fetching|pulling|starting).*");
    }

    public Workload workload(@Nullable String pack, List<String> command) {
        Optional<Workload> ofImage = image.workload(command);
        boolean oneProgram =
                pack == null ? ofImage.isPresent() || !command.isEmpty() : ofImage.isEmpty() && command.isEmpty();
        if (!oneProgram || (pack == null && version != null)) {
            throw CliFailure.invalid("give either a pack, or the command to run after --, or an --image");
        }
        Workload workload =
                ofImage.orElseGet(() -> pack == null ? Workload.ofCommand(command) : Workload.ofPack(pack, version));
        return withSettings(workload);
    }

    /**
     * Only what the options give, for a service that exists.
     *
     * @param present the container that is changed
     * @param change is told what has to go for it
     */
    public Workload changed(
            ContainerView present,
            boolean dropsImage,
            @Nullable String pack,
            List<String> command,
            ServiceChange change) {
        boolean toPack = pack != null || version != null;
        Optional<Workload> ofImage = image.change(present, dropsImage || toPack, command, change);
        if (toPack && (ofImage.isPresent() || !command.isEmpty())) {
            throw CliFailure.invalid("give either a pack, or the command to run after --, or an --image");
        }
        return withSettings(ofImage.orElseGet(() -> toPack
                ? Workload.ofPack(pack, version)
                : command.isEmpty() ? Workload.asItIs() : Workload.ofCommand(command)));
    }

    private Workload withSettings(Workload workload) {
        workload.requesting(cpu, memory);
        image.applyTo(workload);
        inputs.applyTo(workload);
        lifecycle.applyTo(workload);
        Optional.ofNullable(node).ifPresent(workload::onNode);
        KeyValueOptions.labels("--node-selector", selectors).forEach(workload::onNodesLabelled);
        KeyValueOptions.labels("--label", labels).forEach(workload::label);
        return workload;
    }

    /** For a caller who waits until the pod has finished. */
    void runToTheEnd(Workload workload) {
        String policy = lifecycle.restartPolicy().orElse("never");
        if (noWait || policy.equals("always")) {
            throw CliFailure.invalid((noWait ? "--no-wait" : "--restart always")
                    + " cannot be given with --wait or --rm, which wait for the pod's end");
        }
        workload.restartPolicy(policy);
    }

    /** Asks again until the thing has settled or the patience has run out, and returns the last answer. */
    public <T> T awaitStart(T created, Supplier<T> refresh, Predicate<T> settled) throws InterruptedException {
        Instant giveUp = Instant.now().plus(START_PATIENCE);
        T latest = created;
        while (!noWait && !settled.test(latest) && Instant.now().isBefore(giveUp)) {
            Thread.sleep(50);
            latest = refresh.get();
        }
        return latest;
    }
}
