package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.shell.NamespacedVerb;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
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
        static Line of(ManifestObject item, String result, List<String> warnings) {
            Name name = item.name();
            return new Line(name.kind(), name.namespace(), name.name(), result, null, warnings);
        }

        static Line skipped(Name name, String reason) {
            return new Line(name.kind(), name.namespace(), name.name(), "skipped", reason, List.of());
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
        List<Line> lines = new ArrayList<>();
        for (ManifestObject item : items) {
            if (item instanceof ManifestObject.Skipped skipped) {
                lines.add(Line.skipped(item.name(), skipped.reason()));
            } else {
                lineOf.apply((ManifestObject.Taken) item).ifPresent(lines::add);
            }
        }
        boolean severalNamespaces =
                lines.stream().map(Line::namespace).distinct().count() > 1;
        show(
                lines,
                () -> lines.forEach(
                        line -> print(line, severalNamespaces && !line.kind().equals("namespace"))));
    }

    private void print(Line line, boolean withNamespace) {
        String subject = line.kind() + "/" + line.name() + (withNamespace ? " in " + line.namespace() : "");
        String dryRun = manifests.dryRun ? " (dry run)" : "";
        terminal().print(subject + " " + line.result() + (line.reason() == null ? dryRun : ": " + line.reason()));
        line.warnings().forEach(warning -> terminal().warn(subject + ": " + warning));
    }
}
