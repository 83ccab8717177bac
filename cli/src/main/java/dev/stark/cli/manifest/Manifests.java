package dev.stark.cli.manifest;

import static java.util.Objects.requireNonNull;

import dev.stark.cli.input.Documents;
import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.shell.TextFile;
import dev.stark.domain.input.NameRule;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** Reads the files of {@code -f}, and turns every object in them into an {@link ManifestObject}. */
final class Manifests {
    private static final int MAX_OBJECTS = 100_000;

    @Option(
            names = {"-f", "--filename"},
            paramLabel = "FILE",
            required = true,
            order = 1,
            description = "A YAML or JSON file, a directory of them, or - for standard input.")
    private List<String> paths = new ArrayList<>();

    @Option(
            names = {"-R", "--recursive"},
            order = 2,
            description = "Look in a directory's directories too.")
    private boolean recursive;

    @Option(names = "--dry-run", order = 3, description = "Say what would happen, and change nothing.")
    boolean dryRun;

    /** @param insisted whether the namespace was asked for, so that an object which names another is a mistake */
    List<ManifestObject> read(Terminal terminal, String namespace, boolean insisted) throws IOException {
        Map<Name, Tree> objects = new LinkedHashMap<>();
        int room = Documents.MAX_BYTES;
        for (String path : files()) {
            String text = TextFile.read(path, terminal, room);
            room = Math.max(0, room - text.length());
            Documents.parse(text, TextFile.nameOf(path))
                    .forEach(document -> collect(document, namespace, insisted, objects));
        }
        if (objects.isEmpty()) {
            throw CliFailure.invalid("there is no object in "
                    + paths.stream().map(TextFile::nameOf).collect(Collectors.joining(", ")));
        }
        if (objects.size() > MAX_OBJECTS) {
            throw CliFailure.invalid("at most " + MAX_OBJECTS + " objects can be taken at once");
        }
        for (Name name : List.copyOf(objects.keySet())) {
            if (name.kind().equals("statefulset")) {
                ClaimManifest.ofTemplates(name, requireNonNull(objects.get(name)))
                        .forEach(objects::putIfAbsent);
            }
        }
        Map<Name, Name> owners = new HashMap<>();
        return objects.keySet().stream()
                .map(name -> unlessNameIsTaken(translate(name, objects), owners))
                .toList();
    }

    /** Several kinds of workload become our services, which have one set of names. */
    private static ManifestObject unlessNameIsTaken(ManifestObject item, Map<Name, Name> owners) {
        if (item instanceof ManifestObject.Taken taken && taken.target().kind().matches("service|pod")) {
            Name owner = owners.putIfAbsent(taken.target(), taken.name());
            if (owner != null) {
                return new ManifestObject.Skipped(
                        item.name(), owner + " becomes a " + taken.target().kind() + " of the same name; rename one");
            }
        }
        return item;
    }

    private List<String> files() throws IOException {
        List<String> files = new ArrayList<>();
        for (String path : paths) {
            if (path.equals("-") || !Files.isDirectory(Path.of(path))) {
                files.add(path);
                continue;
            }
            try (Stream<Path> found = Files.walk(Path.of(path), recursive ? 32 : 1, FileVisitOption.FOLLOW_LINKS)) {
                found.filter(file -> Files.isRegularFile(file)
                                && String.valueOf(file.getFileName()).matches("(?i)[^.].*\\.(ya?ml|json)"))
                        .sorted()
                        .forEach(file -> files.add(file.toString()));
            } catch (UncheckedIOException e) {
                throw new IOException(e.getMessage(), e);
            }
        }
        return files;
    }

    private static void collect(Tree object, String namespace, boolean insisted, Map<Name, Tree> objects) {
        String kind = object.get("kind").text().toLowerCase(Locale.ROOT);
        if (kind.endsWith("list") && object.entries().containsKey("items")) {
            object.get("items").items().forEach(item -> collect(item, namespace, insisted, objects));
            return;
        }
        String name = object.get("metadata.name").ifText().orElse("");
        Tree given = object.get("metadata.namespace");
        if (insisted && given.ifText().filter(other -> !other.equals(namespace)).isPresent()) {
            throw given.fault("is not the namespace of --namespace");
        }
        String home = kind.equals("namespace") ? name : given.ifText().orElse(namespace);
        String version = object.get("apiVersion").ifText().orElse("v1");
        String group =
                version.matches("v1|(apps|extensions)/.*") || (kind.equals("job") && version.startsWith("batch/"))
                        ? ""
                        : "." + version.replaceFirst("/.*", "");
        if (objects.put(new Name(kind + group, home, name), object) != null) {
            throw object.fault("object was given before");
        }
    }

    private static ManifestObject translate(Name name, Map<Name, Tree> objects) {
        Tree object = requireNonNull(objects.get(name));
        try {
            return switch (name.kind()) {
                case "namespace" -> namespace(name, object);
                case "configmap" -> ConfigMapManifest.read(name, object);
                case "secret" -> SecretManifest.read(name, object);
                case ClaimManifest.KIND -> ClaimManifest.read(name, object);
                case "pod", "deployment", "daemonset", "statefulset", "job" -> workload(name, object);
                case "service", "endpoints" ->
                    ServiceManifest.read(
                            name,
                            Optional.ofNullable(objects.get(name.as("service"))),
                            Optional.ofNullable(objects.get(name.as("endpoints"))));
                default -> throw new ManifestObject.Unsupported("there is no such kind here");
            };
        } catch (ManifestObject.Unsupported e) {
            return new ManifestObject.Skipped(name, String.valueOf(e.getMessage()));
        }
    }

    private static ManifestObject workload(Name name, Tree object) {
        try {
            return WorkloadManifest.read(name, object);
        } catch (ManifestObject.Unsupported e) {
            return new ManifestObject.Skipped(
                    name, String.valueOf(e.getMessage()), ClaimManifest.namedBy(name, object));
        }
    }

    /** Checked here as well as on the server, which could not say where in the files it is. */
    static void requireName(Tree object, NameRule rule) {
        Tree name = object.get("metadata.name");
        if (!rule.accepts(name.text())) {
            throw name.fault("must be " + rule.description());
        }
    }

    /** All other annotations are dropped. One of them, kubectl's last applied configuration, holds the values. */
    static Optional<String> annotation(Tree object, String name) {
        return Optional.ofNullable(object.get("metadata.annotations").entries().get("stark/" + name))
                .map(Tree::text);
    }

    private static ManifestObject namespace(Name name, Tree object) {
        requireName(object, NameRule.DNS_LABEL);
        Map<String, String> labels = object.get("metadata.labels").texts();
        labels.remove("kubernetes.io/metadata.name");
        return new ManifestObject.Taken(
                name,
                name,
                changes -> changes.namespace(name.name(), labels),
                Set.of(),
                labels.toString().length(),
                List.of(),
                ManifestObject.IfRefused.FAIL);
    }
}
