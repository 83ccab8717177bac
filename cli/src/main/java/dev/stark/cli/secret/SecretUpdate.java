package dev.stark.cli.secret;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.SecretChange;
import dev.stark.client.SecretsClient;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.SecretWritten;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "update",
        description = "Change some keys of a secret, or its injection. Other keys stay. Its pods get the new version.",
        footer = {
            "  stark secret update db-creds --prompt password",
            "  stark secret update db-creds --remove legacy-password",
            "  stark secret update db-creds --inject volume --mount-path /run/db"
        })
final class SecretUpdate extends SecretWrite {
    @Option(names = "--remove", paramLabel = "KEY", order = 15, description = "Remove a key.")
    private List<String> removed = new ArrayList<>();

    @Option(names = "--replace", order = 16, description = "Remove every key that is not given here.")
    private boolean replace;

    @Mixin
    private ChangeOptions options = new ChangeOptions();

    @Override
    protected void run() throws IOException, InterruptedException {
        SecretChange change = new SecretChange();
        try (SecretValues given = values.read(change, terminal())) {
            boolean setsAttributes = addAttributes(change);
            Set<String> keys = new HashSet<>(addGenerated(change));
            keys.addAll(given.keys());
            Optional.ofNullable(options.ifVersion).ifPresent(change::ifVersion);
            if (keys.isEmpty() && removed.isEmpty() && !setsAttributes && !injection.isGiven()) {
                throw CliFailure.invalid("nothing to change; give a value, --remove or an injection option");
            }
            if (!Collections.disjoint(keys, removed)) {
                throw CliFailure.invalid("a key is both set and removed");
            }
            removed.forEach(change::remove);
            SecretsClient secrets = stark().secrets();
            if (injection.isGiven()) {
                SecretView current = secrets.get(namespace(), name);
                Set<String> gone = current.keys().stream()
                        .map(SecretView.Key::name)
                        .filter(key -> replace ? !keys.contains(key) : removed.contains(key))
                        .collect(Collectors.toSet());
                injection.applyTo(
                        change,
                        Optional.of(current.injection()),
                        gone,
                        values.keepsSpelling() ? given.keys() : Set.of(),
                        terminal());
            }
            SecretWritten written =
                    replace ? secrets.replace(namespace(), name, change) : secrets.update(namespace(), name, change);
            report(written, "updated");
            if (values.keepsSpelling()
                    && written.secret().injection().mode().equals("env")
                    && written.secret().keys().stream()
                            .anyMatch(key -> !key.target().endsWith(key.name()))) {
                terminal()
                        .warn("the secret's injection gives some keys other names as variables; see: stark secret get "
                                + name);
            }
            given.close();
            options.awaitPods(written.secret(), secrets, terminal());
        }
    }
}
