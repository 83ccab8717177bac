package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.Name;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "delete",
        description = "Delete what Kubernetes manifests name.",
        footer = "  stark delete -f k8s/ --force")
public final class DeleteCommand extends ManifestVerb {
    /** Users go before what they use. */
    private static final List<String> ORDER =
            List.of("service", "pod", "external", "configmap", "secret", "volume", "namespace");

    private static final int AT_ONCE = 32;

    @Option(names = "--force", description = "Do not ask.")
    private boolean force;

    @Option(
            names = "--ignore-in-use",
            description =
                    "Delete a secret or a ConfigMap that others use, and a namespace with all else that it holds.")
    private boolean ignoreInUse;

    @Option(
            names = "--purge",
            description = "Erase the data of claims, a StatefulSet's too. Without this, their volumes stay.")
    private boolean purge;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<ManifestObject> items = items();
        DeletionPlan plan = DeletionPlan.of(taken(items), ignoreInUse, purge, stark());
        Map<Name, Runnable> deletions = plan.deletions();
        if (!manifests.dryRun && !deletions.isEmpty()) {
            boolean erases =
                    deletions.keySet().stream().anyMatch(target -> target.kind().equals("volume"));
            confirm(
                    force,
                    "Delete " + deletions.size() + (deletions.size() == 1 ? " object" : " objects")
                            + (erases ? ", and erase the data of the claims?" : "?"),
                    "deleted");
        }
        Set<Name> done = ConcurrentHashMap.newKeySet();
        try {
            if (manifests.dryRun) {
                done.addAll(deletions.keySet());
            } else {
                delete(deletions, done);
            }
        } finally {
            report(items, item -> lineOf(item, plan, done));
        }
    }

    /** One kind after the other, and the objects of a kind side by side. */
    private static void delete(Map<Name, Runnable> deletions, Set<Name> done) {
        ExecutorService threads = Executors.newFixedThreadPool(AT_ONCE);
        try {
            for (String kind : ORDER) {
                List<CompletableFuture<?>> running = new ArrayList<>();
                deletions.forEach((target, deletion) -> {
                    if (target.kind().equals(kind)) {
                        running.add(
                                CompletableFuture.runAsync(deletion, threads).thenRun(() -> done.add(target)));
                    }
                });
                CompletableFuture.allOf(running.toArray(CompletableFuture<?>[]::new))
                        .join();
            }
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        } finally {
            threads.shutdown();
        }
    }

    private static Optional<Line> lineOf(ManifestObject.Taken item, DeletionPlan plan, Set<Name> done) {
        if (plan.deletions().containsKey(item.target())) {
            return done.contains(item.target()) ? Optional.of(Line.of(item, "deleted", List.of())) : Optional.empty();
        }
        return Optional.of(Line.skipped(item.name(), plan.whyNot(item.target())));
    }
}
