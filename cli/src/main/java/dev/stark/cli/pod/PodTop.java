package dev.stark.cli.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.cli.shell.AllNamespacesVerb;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.protocol.PodView;
import dev.stark.protocol.UsageView;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "top",
        description = "Show the cpu and memory that running pods use.",
        footer = {"  stark pod top", "  stark pod top 3f2a91c0"})
final class PodTop extends AllNamespacesVerb {
    @Parameters(arity = "0..1", paramLabel = "POD", description = "Only this pod.")
    private @Nullable String only;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<PodView> listed = only == null ? stark().pods().list(scope()) : List.of(PodVerb.find(stark(), only));
        Map<UUID, PodView> pods = listed.stream().collect(Collectors.toMap(PodView::id, pod -> pod));
        Function<UsageView, PodView> podOf = usage -> requireNonNull(pods.get(usage.podId()));
        List<UsageView> used = stark()
                .pods()
                .usage(only == null ? scope() : listed.get(0).namespace())
                .stream()
                .filter(usage -> pods.containsKey(usage.podId()))
                .sorted(Comparator.comparing(UsageView::cpu).reversed())
                .toList();
        Columns<UsageView> columns = columns(
                        (UsageView usage) -> podOf.apply(usage).namespace())
                .add("POD", usage -> PodFormatting.shortId(usage.podId()))
                .add("NAME", usage -> podOf.apply(usage).name())
                .add("SERVICE", usage -> podOf.apply(usage).serviceName())
                .add("CPU", usage -> usage.cpu() + "m")
                .add("MEMORY", usage -> ProgressLine.size(usage.memoryBytes()))
                .add("LIMITS", usage -> PodFormatting.limits(podOf.apply(usage)));
        showList(used, columns, none("running pods"));
    }
}
