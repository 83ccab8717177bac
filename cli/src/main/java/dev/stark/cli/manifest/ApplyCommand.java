package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.client.Changeset;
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

@Command(
        name = "apply",
        description =
                "Make namespaces, secrets, services, pods and external services as Kubernetes manifests say. No images are run.",
        footer = {"  stark apply -f k8s/ --dry-run", "  kubectl get secrets -o yaml | stark apply -f -"})
public final class ApplyCommand extends ManifestVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        List<ManifestObject> items = items();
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
            if (whole || (!results.isEmpty() && !manifests.dryRun)) {
                report(
                        items,
                        item -> Optional.ofNullable(results.get(item.target())).map(applied -> lineOf(item, applied)));
            }
        }
    }

    /** Warnings are not repeated for what has not changed. */
    private static Line lineOf(Taken item, AppliedView applied) {
        Set<String> warnings = new LinkedHashSet<>(item.warnings());
        warnings.addAll(applied.warnings());
        return Line.of(
                item, applied.result(), applied.result().equals("unchanged") ? List.of() : List.copyOf(warnings));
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
                Changeset changes = new Changeset();
                request.forEach(item -> item.addTo().accept(changes));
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
