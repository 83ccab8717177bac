package dev.stark.cli.secret;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.client.SecretChange;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What creating and updating share. */
abstract class SecretWrite extends SecretVerb {
    private static final int GENERATED_LENGTH = 32;

    @Mixin
    ValueOptions values = new ValueOptions();

    @Mixin
    InjectionOptions injection = new InjectionOptions();

    @Option(
            names = "--generate",
            paramLabel = "KEY[:LENGTH]",
            order = 13,
            description = "Have the server make a value of letters and digits that nobody sees; 32 unless you say.")
    private List<String> generated = new ArrayList<>();

    @Option(names = "--immutable", order = 25, description = "Make this its last version. It can still be deleted.")
    private boolean immutable;

    /** Adds what the options set besides the values and the injection. Returns false if that is nothing. */
    final boolean addAttributes(SecretChange change) {
        if (immutable) {
            change.immutable();
        }
        return immutable;
    }

    /** Returns the keys to be generated. */
    final Set<String> addGenerated(SecretChange change) {
        Map<String, String> lengths = KeyValueOptions.parse(
                "--generate",
                generated.stream()
                        .map(text -> text.contains(":") ? text : text + ":" + GENERATED_LENGTH)
                        .toList(),
                ":",
                "KEY[:LENGTH]");
        lengths.forEach((key, length) -> {
            if (!length.matches("\\d{1,9}")) {
                throw CliFailure.invalid("--generate must be written KEY[:LENGTH]");
            }
            change.generate(key, Integer.parseInt(length));
        });
        return lengths.keySet();
    }
}
