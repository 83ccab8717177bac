package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.client.Changeset;
import dev.stark.client.StarkException;
import dev.stark.protocol.AppliedView;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "apply",
        description = "Create or update what Kubernetes manifests describe.",
        footer = {"  stark apply -f k8s/ --dry-run --strict", "  kubectl get secrets -o yaml | stark apply -f -"})
public final class ApplyCommand extends ManifestVerb {
    @Option(names = "--strict", description = "Fail, and change nothing, if any object would be skipped.")
    private boolean strict;

    /** Set once a request may have changed something. */
    private boolean written;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<ManifestObject> items = items();
        try {
            apply(items);
        } catch (StarkException refusal) {
            if (written || !RefusedObjects.mayBeBehind(refusal)) {
                throw refusal;
            }
            List<ManifestObject> rest = RefusedObjects.skip(items, stark());
            if (rest.equals(items)) {
                throw refusal;
            }
            apply(rest);
        }
    }

    private void apply(List<ManifestObject> read) throws IOException, InterruptedException {
        List<ManifestObject> items = ClaimManifest.skipThoseOfSkippedWorkloads(read);
        int skipped = items.size() - taken(items).size();
        String count = skipped + " of " + items.size() + (items.size() == 1 ? " object" : " objects");
        if (strict && skipped > 0) {
            report(items, item -> Optional.empty());
            throw CliFailure.invalid(count + " would be skipped, so with --strict nothing was applied");
        }
        List<Collection<Taken>> requests = RequestBatches.of(taken(items));
        Map<Name, AppliedView> results = new HashMap<>();
        if (requests.size() > 1 && !manifests.dryRun) {
            send(requests, true, new HashMap<>());
        }
        boolean whole = false;
        try {
            send(requests, manifests.dryRun, results);
            whole = true;
        } finally {
            written = !results.isEmpty() && !manifests.dryRun;
            if (whole || written) {
                report(
                        items,
                        item -> Optional.ofNullable(results.get(item.target())).map(applied -> lineOf(item, applied)));
            }
        }
        if (skipped > 0) {
            terminal().note(count + " skipped; --strict makes that an error");
        }
    }

    /** Remarks on a secret's values are made once. Those on how a workload runs stay true, and are repeated. */
    private static Line lineOf(Taken item, AppliedView applied) {
        Set<String> warnings = new LinkedHashSet<>(item.warnings());
        warnings.addAll(applied.warnings());
        boolean saidBefore =
                applied.result().equals("unchanged") && applied.kind().equals("secret");
        return Line.of(item, applied.result(), saidBefore ? List.of() : List.copyOf(warnings));
    }

    /** An item that several requests need has the result of the first. */
    private void send(List<Collection<Taken>> requests, boolean dryRun, Map<Name, AppliedView> results)
            throws IOException, InterruptedException {
        long total = requests.stream()
                .flatMap(Collection::stream)
                .map(Taken::target)
                .distinct()
                .count();
        try (ProgressLine progress = new ProgressLine(terminal())) {
            for (Collection<Taken> request : requests) {
                Changeset changes = RequestBatches.changesetOf(request);
                for (AppliedView applied : dryRun ? stark().rehearse(changes) : stark().apply(changes)) {
                    results.putIfAbsent(new Name(applied.kind(), applied.namespace(), applied.name()), applied);
                }
                if (requests.size() > 1) {
                    progress.say((dryRun ? "checked " : "applied ") + results.size() + " of " + total);
                }
            }
        }
    }
}
