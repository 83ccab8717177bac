package dev.stark.cli.secret;

import dev.stark.cli.input.Documents;
import dev.stark.cli.input.EnvFile;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.shell.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** Files that hold many keys. Their keys keep their spelling as variables. */
final class KeyFiles {
    private static final int MAX_BYTES = 8 * 1024 * 1024;

    @Option(
            names = "--from-env-file",
            paramLabel = "FILE",
            order = 15,
            description = "The keys of a .env file; - is standard input.")
    private List<String> envFiles = new ArrayList<>();

    @Option(names = "--from-json", paramLabel = "FILE", order = 16, description = "The keys of a JSON object.")
    private List<String> jsonFiles = new ArrayList<>();

    @Option(names = "--from-yaml", paramLabel = "FILE", order = 17, description = "The keys of a YAML mapping.")
    private List<String> yamlFiles = new ArrayList<>();

    List<String> paths() {
        return Stream.of(envFiles, jsonFiles, yamlFiles).flatMap(List::stream).toList();
    }

    List<Map<String, String>> read(Terminal terminal) throws IOException {
        List<Map<String, String>> all = new ArrayList<>();
        for (String path : envFiles) {
            all.add(EnvFile.parse(TextFile.read(path, terminal, MAX_BYTES), TextFile.nameOf(path), terminal::warn));
        }
        for (String path : jsonFiles) {
            all.add(Documents.values(TextFile.read(path, terminal, MAX_BYTES), TextFile.nameOf(path), true));
        }
        for (String path : yamlFiles) {
            all.add(Documents.values(TextFile.read(path, terminal, MAX_BYTES), TextFile.nameOf(path), false));
        }
        if (all.stream().anyMatch(Map::isEmpty)) {
            throw CliFailure.invalid(TextFile.nameOf(paths().get(all.indexOf(Map.of()))) + " holds no keys");
        }
        return all;
    }
}
