package dev.stark.cli.volume;

import dev.stark.cli.shell.CliFailure;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Which volume: a name is unique only on its node. */
final class VolumeName {
    @Parameters(index = "0", arity = "0..1", paramLabel = "NAME", description = "The volume.")
    private @Nullable String positional;

    @Option(names = "--name", paramLabel = "NAME", order = 1, description = "The volume, as an option.")
    private @Nullable String option;

    @Option(
            names = {"-n", "--node"},
            required = true,
            paramLabel = "NODE",
            order = 2,
            description = "Its node, by name or id.")
    String node = "";

    String name() {
        List<String> given = Stream.of(positional, option)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
        if (given.size() != 1) {
            throw CliFailure.invalid("give the volume's name once, as an argument or with --name");
        }
        return given.get(0);
    }
}
