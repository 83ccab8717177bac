package dev.stark.api.apply;

import static java.util.Objects.requireNonNull;

import dev.stark.api.access.Access;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.route.Call;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.Topic;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.AppliedView;
import dev.stark.schemas.Wire;
import dev.stark.schemas.apply.Applied;
import dev.stark.schemas.apply.Apply;
import dev.stark.schemas.apply.ApplyVolumes;
import dev.stark.schemas.volume.CreateVolume;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * Makes things as a request says, whether or not they exist. Each namespace is one command, so it changes whole or not at all.
 * With several, all are first rehearsed on the read models, and only a write that comes between can leave some undone.
 * Volumes are one more command, which goes first, so that no pod starts before its volume exists.
 */
public final class ApplyRoutes {
    private static final int MAX_BODY_BYTES = 7 * 1024 * 1024;
    private static final int MAX_COMMAND_BYTES = Topic.MAX_RECORD_BYTES - 64 * 1024;

    private final ReadModels reads;
    private final SecretIntake intake;
    private final PlacementCandidates candidates;
    private final CommandBus bus;

    public ApplyRoutes(ReadModels reads, SecretIntake intake, PlacementCandidates candidates, CommandBus bus) {
        this.reads = reads;
        this.intake = intake;
        this.candidates = candidates;
        this.bus = bus;
    }

    public List<Route> routes(FairQueue lengthy) {
        return List.of(Route.of("POST", "/api/apply", Access.WRITER, this::apply)
                .withBodyUpTo(MAX_BODY_BYTES)
                .taking("dryRun")
                .on(lengthy));
    }

    private CompletableFuture<Reply> apply(Call call) {
        boolean dryRun = call.flag("dryRun");
        List<Batch> batches = prepare(new ApplyPlanner(call, reads, intake, candidates).plan());
        Sender sender = call.sender();
        List<AppliedView> rehearsed = dryRun || batches.size() > 1
                ? batches.stream()
                        .flatMap(batch -> rehearse(sender, batch).stream())
                        .toList()
                : List.of();
        if (dryRun) {
            return CompletableFuture.completedFuture(Reply.ok("applied", rehearsed));
        }
        Map<Boolean, List<Batch>> ofVolumes = batches.stream().collect(Collectors.partitioningBy(Batch::isOfVolumes));
        return sendAll(sender, requireNonNull(ofVolumes.get(true)))
                .thenCompose(volumes -> sendAll(sender, requireNonNull(ofVolumes.get(false)))
                        .thenApply(rest -> Reply.ok(
                                "applied",
                                Stream.concat(volumes.stream(), rest.stream()).toList())));
    }

    private CompletableFuture<List<AppliedView>> sendAll(Sender sender, List<Batch> batches) {
        List<CompletableFuture<List<AppliedView>>> results =
                batches.stream().map(batch -> send(sender, batch)).toList();
        return CompletableFuture.allOf(results.toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> results.stream()
                        .flatMap(result -> result.join().stream())
                        .toList());
    }

    private List<AppliedView> rehearse(Sender sender, Batch batch) {
        Verdict verdict =
                reads.rehearse(sender.command(batch.stream(), batch.command())).verdict();
        if (verdict instanceof Verdict.Reject reject) {
            throw Refusal.of(reject.rejection());
        }
        return batch.views((Applied) requireNonNull(((Verdict.Accept) verdict).resource()));
    }

    private CompletableFuture<List<AppliedView>> send(Sender sender, Batch batch) {
        return bus.send(sender, batch.stream(), batch.command())
                .thenCompose(outcome -> CommandBus.isStale(outcome)
                        ? send(sender, prepare(batch.steps()).get(0))
                        : CompletableFuture.completedFuture(batch.views((Applied)
                                requireNonNull(CommandBus.accepted(outcome).getResource()))));
    }

    private static List<Batch> prepare(List<ApplyStep> steps) {
        Map<String, Batch> batches = new LinkedHashMap<>();
        Map<String, Refusal> refusals = new LinkedHashMap<>();
        for (ApplyStep step : steps) {
            Batch batch = batches.computeIfAbsent(
                    step.stream(),
                    stream -> new Batch(stream, new ArrayList<>(), new ArrayList<>(), new ArrayList<>()));
            List<String> warnings = new ArrayList<>();
            try {
                batch.commands().add(step.command().apply(warnings));
            } catch (Refusal refusal) {
                refusals.put(step.kind() + "/" + step.name(), refusal);
            }
            batch.steps().add(step);
            batch.warnings().add(warnings);
        }
        ApplyPlanner.refuseIfAny(refusals);
        if (batches.values().stream().anyMatch(batch -> Wire.encode(batch.command()).length > MAX_COMMAND_BYTES)) {
            throw Refusal.ofStatus(
                    413, "the changes to one namespace are past the 6 MiB of a command; apply fewer at once");
        }
        return List.copyOf(batches.values());
    }

    private record Batch(String stream, List<ApplyStep> steps, List<Object> commands, List<List<String>> warnings) {
        boolean isOfVolumes() {
            return stream.equals(State.CLUSTER_STREAM);
        }

        SpecificRecord command() {
            return isOfVolumes()
                    ? new ApplyVolumes(
                            commands.stream().map(CreateVolume.class::cast).toList())
                    : new Apply(commands);
        }

        List<AppliedView> views(Applied applied) {
            return IntStream.range(0, steps.size())
                    .mapToObj(i -> new AppliedView(
                            steps.get(i).kind(),
                            steps.get(i).namespace(),
                            steps.get(i).name(),
                            EnumNames.of(applied.getResults().get(i)),
                            warnings.get(i)))
                    .toList();
        }
    }
}
