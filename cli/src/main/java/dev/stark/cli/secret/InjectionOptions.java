package dev.stark.cli.secret;

import dev.stark.cli.input.VariableNames;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.SecretChange;
import dev.stark.protocol.InjectionView;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How a secret reaches its pods. */
final class InjectionOptions {
    private enum Mode {
        ENV,
        VOLUME
    }

    @Option(
            names = "--inject",
            paramLabel = "MODE",
            order = 20,
            description = "env for variables, or volume for files. The options below imply it.")
    private @Nullable Mode mode;

    @Option(
            names = "--prefix",
            paramLabel = "TEXT",
            order = 21,
            description = "Put before each variable's name, which is the key in upper case.")
    private @Nullable String prefix;

    @Option(
            names = "--key-mapping",
            paramLabel = "KEY:NAME",
            order = 22,
            description = "The whole name of one key's variable.")
    private List<String> keyMappings = new ArrayList<>();

    @Option(names = "--mount-path", paramLabel = "DIR", order = 23, description = "Where the pod finds the files.")
    private @Nullable String mountPath;

    @Option(
            names = "--file-mapping",
            paramLabel = "KEY:NAME",
            order = 24,
            description = "The name of one key's file, if not the key.")
    private List<String> fileMappings = new ArrayList<>();

    boolean isGiven() {
        return mode != null || speaksOfVariables() || speaksOfFiles();
    }

    /** With --inject the injection is stated afresh. Without it, what is not mentioned stays as in {@code current}.
     *
     * @param spelledKeys the keys, if they are to keep their spelling as variables; otherwise none
     */
    void applyTo(
            SecretChange change,
            Optional<InjectionView> current,
            Set<String> goneKeys,
            Set<String> spelledKeys,
            Terminal terminal) {
        check();
        boolean files = meansFiles();
        Optional<InjectionView> kept = current.filter(any -> mode == null);
        Map<String, String> mapping =
                new TreeMap<>(kept.map(files ? InjectionView::fileMapping : InjectionView::keyMapping)
                        .orElse(Map.of()));
        mapping.keySet().removeAll(goneKeys);
        mapping.putAll(KeyValueOptions.parse(
                files ? "--file-mapping" : "--key-mapping", files ? fileMappings : keyMappings, ":=", "KEY:NAME"));
        if (files) {
            change.asFiles(
                    Optional.ofNullable(mountPath)
                            .or(() -> kept.map(InjectionView::mountPath))
                            .orElseThrow(() -> CliFailure.invalid("files need --mount-path")),
                    mapping);
            return;
        }
        String start = Optional.ofNullable(prefix)
                .or(() -> kept.map(InjectionView::prefix))
                .orElse("");
        if (kept.map(injection -> Boolean.TRUE.equals(injection.preserveKeys())).orElse(!spelledKeys.isEmpty())) {
            mapping.putAll(VariableNames.standIns(
                    spelledKeys.stream()
                            .filter(key -> !mapping.containsKey(key))
                            .collect(Collectors.toSet()),
                    start,
                    terminal::warn));
            change.asVariablesSpelledAsKeys(start, mapping);
        } else {
            change.asVariables(start, mapping);
        }
    }

    /** What can be refused before anybody is asked for a value. */
    void check() {
        if (meansFiles() ? speaksOfVariables() : speaksOfFiles()) {
            throw CliFailure.invalid(
                    "--prefix and --key-mapping belong to --inject env, --mount-path and --file-mapping to --inject volume; a secret has one mode");
        }
    }

    private boolean meansFiles() {
        return mode == null ? speaksOfFiles() : mode == Mode.VOLUME;
    }

    private boolean speaksOfVariables() {
        return prefix != null || !keyMappings.isEmpty();
    }

    private boolean speaksOfFiles() {
        return mountPath != null || !fileMappings.isEmpty();
    }
}
