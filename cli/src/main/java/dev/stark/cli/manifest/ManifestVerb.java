package dev.stark.cli.manifest;

import dev.stark.cli.shell.NamespacedVerb;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;

/** What applying and deleting share: the files, and a line for each object. */
abstract class ManifestVerb extends NamespacedVerb {
    @Mixin
    Manifests manifests = new Manifests();

    /** @param reason why it was skipped */
    record Line(
            String kind,
            String namespace,
            String name,
            String result,
            @Nullable String reason,
            List<String> warnings) {
        static Line of(ManifestObject item, String result, @Nullable String reason, List<String> warnings) {
            return new Line(
                    item.name().kind(), item.name().namespace(), item.name().name(), result, reason, warnings);
        }
    }

    final List<ManifestObject> items() throws IOException {
        return manifests.read(terminal(), namespace(), wasGiven("--namespace"));
    }

    static List<ManifestObject.Taken> taken(List<ManifestObject> items) {
        return items.stream()
                .filter(ManifestObject.Taken.class::isInstance)
                .map(ManifestObject.Taken.class::cast)
                .toList();
    }

    /** In the order of the files. What has no line yet, since an earlier request failed, is left out. */
    final void report(List<ManifestObject> items, Function<ManifestObject.Taken, Optional<Line>> lineOf) {
        List<Line> lines = items.stream()
                .flatMap(item -> item instanceof ManifestObject.Skipped skipped
                        ? Stream.of(Line.of(item, "skipped", skipped.reason(), List.of()))
                        : lineOf.apply((ManifestObject.Taken) item).stream())
                .toList();
        boolean severalNamespaces =
                lines.stream().map(Line::namespace).distinct().count() > 1;
        show(
                lines,
                () -> lines.forEach(line -> {
                    String subject = line.kind() + "/" + line.name()
                            + (severalNamespaces && !line.kind().equals("namespace") ? " in " + line.namespace() : "");
                    terminal()
                            .print(subject + " " + line.result()
                                    + (line.reason() != null
                                            ? ": " + line.reason()
                                            : manifests.dryRun ? " (dry run)" : ""));
                    line.warnings().forEach(warning -> terminal().note("warning: " + subject + ": " + warning));
                }));
    }
}
