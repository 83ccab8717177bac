package dev.stark.cli.manifest;

import dev.stark.cli.shell.ProgressLine;
import dev.stark.client.Changeset;
import dev.stark.protocol.AppliedView;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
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
        List<Collection<ManifestObject.Taken>> requests = RequestBatches.of(taken(items));
        Map<ManifestObject.Name, AppliedView> results = new HashMap<>();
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
                        item -> Optional.ofNullable(results.get(item.target()))
                                .map(applied -> Line.of(
                                        item,
                                        applied.result(),
                                        null,
                                        applied.result().equals("unchanged")
                                                ? List.of()
                                                : Stream.concat(item.warnings().stream(), applied.warnings().stream())
                                                        .distinct()
                                                        .toList())));
            }
        }
    }

    /** An item that several requests need has the result of the first. */
    private void send(
            List<Collection<ManifestObject.Taken>> requests,
            boolean dryRun,
            Map<ManifestObject.Name, AppliedView> results)
            throws IOException, InterruptedException {
        long total = requests.stream()
                .flatMap(Collection::stream)
                .map(ManifestObject.Taken::target)
                .distinct()
                .count();
        try (ProgressLine progress = new ProgressLine(terminal())) {
            for (Collection<ManifestObject.Taken> request : requests) {
                Changeset changes = new Changeset();
                request.forEach(item -> item.addTo().accept(changes));
                for (AppliedView applied : dryRun ? stark().rehearse(changes) : stark().apply(changes)) {
                    results.putIfAbsent(
                            new ManifestObject.Name(applied.kind(), applied.namespace(), applied.name()), applied);
                }
                if (requests.size() > 1) {
                    progress.say((dryRun ? "checked " : "applied ") + results.size() + " of " + total);
                }
            }
        }
    }
}
