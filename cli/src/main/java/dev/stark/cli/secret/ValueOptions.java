package dev.stark.cli.secret;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.SecretChange;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The ways to give values. Each is taken byte for byte, unless --trim is given. */
final class ValueOptions {
    @Option(
            names = "--from-literal",
            paramLabel = "KEY=VALUE",
            order = 10,
            description = "A value. It shows in the process list and your shell's history; the next three do not.")
    private List<String> literals = new ArrayList<>();

    @Option(
            names = "--from-file",
            paramLabel = "[KEY=]FILE",
            order = 11,
            description =
                    "A file's bytes; - is standard input. With no key, the file's name; of a directory, each file.")
    private List<String> files = new ArrayList<>();

    @Option(names = "--from-stdin", paramLabel = "KEY", order = 12, description = "The bytes of standard input.")
    private @Nullable String stdinKey;

    @Option(names = "--prompt", paramLabel = "KEY", order = 13, description = "Ask for the value, without showing it.")
    private List<String> prompts = new ArrayList<>();

    @Option(names = "--trim", order = 14, description = "Remove line endings from the end of each value.")
    private boolean trim;

    @Mixin
    private KeyFiles keyFiles = new KeyFiles();

    /** True if some keys come from a file that spells them as variables. */
    boolean keepsSpelling() {
        return !keyFiles.paths().isEmpty();
    }

    /** Adds the values to the change. The caller closes the result once the change is sent. */
    SecretValues read(SecretChange change, Terminal terminal) throws IOException {
        Map<String, String> literalOf = KeyValueOptions.parse("--from-literal", literals, "=", "KEY=VALUE");
        Map<String, String> fileOf = KeyValueOptions.parse("--from-file", keyed(terminal), "=", "[KEY=]FILE");
        int readersOfStdin = Collections.frequency(fileOf.values(), "-")
                + Collections.frequency(keyFiles.paths(), "-")
                + (stdinKey == null ? 0 : 1);
        if (readersOfStdin > 1) {
            throw CliFailure.invalid("standard input can be read only once");
        }
        List<Map<String, String>> texts = new ArrayList<>(keyFiles.read(terminal));
        texts.add(literalOf);
        List<String> keys = new ArrayList<>(prompts);
        texts.forEach(source -> keys.addAll(source.keySet()));
        keys.addAll(fileOf.keySet());
        Optional.ofNullable(stdinKey).ifPresent(keys::add);
        if (!keys.stream().allMatch(NameRule.KEY::accepts)) {
            throw CliFailure.invalid("each key must be " + NameRule.KEY.description());
        }
        if (Set.copyOf(keys).size() < keys.size()) {
            throw CliFailure.invalid("a key is given twice");
        }
        if (stdinKey != null) {
            fileOf.put(stdinKey, "-");
        }

        SecretValues values = new SecretValues();
        texts.forEach(source -> source.forEach((key, text) -> values.put(key, trimmed(text.getBytes(UTF_8)))));
        for (Map.Entry<String, String> file : fileOf.entrySet()) {
            values.put(file.getKey(), trimmed(readFile(file.getKey(), file.getValue(), terminal)));
        }
        prompts.forEach(key -> values.put(key, ask(key, terminal)));
        if (values.totalBytes() > SecretRules.MAX_BYTES) {
            throw CliFailure.invalid(
                    "a secret's values may total " + SecretRules.MAX_BYTES + " bytes (1 MiB), and these are larger");
        }
        values.keys().forEach(key -> change.set(key, values.get(key).reveal()));
        return values;
    }

    /** The --from-file options, each as KEY=FILE. */
    private List<String> keyed(Terminal terminal) throws IOException {
        List<String> pairs = new ArrayList<>();
        for (String given : files) {
            if (given.contains("=")) {
                pairs.add(given);
            } else if (given.equals("-") || !Files.exists(Path.of(given))) {
                throw CliFailure.invalid("a --from-file with no key must name a file or a directory that exists");
            } else {
                Path path = Path.of(given);
                for (Path file : Files.isDirectory(path) ? PrivateFiles.list(path) : List.of(path)) {
                    String key = String.valueOf(file.getFileName());
                    if (!file.equals(path) && !Files.isRegularFile(file)) {
                        terminal.warn(file + " is not a file, and is left out");
                    } else if (NameRule.KEY.accepts(key)) {
                        pairs.add(key + "=" + file);
                    } else {
                        throw CliFailure.invalid("the name of " + file + " cannot be a key, which must be "
                                + NameRule.KEY.description());
                    }
                }
            }
        }
        return pairs;
    }

    /** Reads just far enough to know that a file is too large. The path is not repeated: it may be a value by mistake. */
    private static byte[] readFile(String key, String path, Terminal terminal) {
        try (InputStream in = path.equals("-") ? terminal.in() : Files.newInputStream(Path.of(path))) {
            byte[] bytes = in.readNBytes(SecretRules.MAX_BYTES + "\r\n".length() + 1);
            if (bytes.length > SecretRules.MAX_BYTES + "\r\n".length()) {
                throw CliFailure.invalid("the file of key \"" + key + "\" is past the " + SecretRules.MAX_BYTES
                        + " bytes (1 MiB) that a secret may hold");
            }
            return bytes;
        } catch (IOException e) {
            String why = e instanceof NoSuchFileException
                    ? "does not exist"
                    : Files.isDirectory(Path.of(path)) ? "is a directory" : "cannot be read";
            throw CliFailure.invalid("the file of key \"" + key + "\" " + why);
        }
    }

    private static Plaintext ask(String key, Terminal terminal) {
        Plaintext value = Plaintext.owning(terminal.askHidden("Value of " + key + ": ", "use --from-stdin"));
        try (Plaintext again = Plaintext.owning(terminal.askHidden("Once more: ", "use --from-stdin"))) {
            if (!value.sameAs(again)) {
                throw CliFailure.invalid("the two entries differ; nothing was written");
            }
        }
        return value;
    }

    private Plaintext trimmed(byte[] bytes) {
        int length = bytes.length;
        while (trim && length > 0 && (bytes[length - 1] == '\n' || bytes[length - 1] == '\r')) {
            length--;
        }
        try (Plaintext whole = Plaintext.owning(bytes)) {
            return Plaintext.owning(Arrays.copyOf(whole.reveal(), length));
        }
    }
}
