package dev.stark.cli.secret;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.NamespacedListVerb;
import dev.stark.client.SecretsClient;
import dev.stark.domain.input.EnumNames;
import dev.stark.protocol.SecretView;
import dev.stark.schemas.secret.SecretType;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "list",
        aliases = "ls",
        description = "List secrets.",
        footer = {"  stark secret list", "  stark secret list -A --type tls -o json"})
final class SecretList extends NamespacedListVerb {
    @Option(
            names = {"-t", "--type"},
            paramLabel = "TYPE",
            description = "Only opaque, tls, docker-registry, basic-auth or ssh-auth.")
    private @Nullable String type; // As the enum it would load Avro for every command of this group.

    @Option(
            names = "--expiring",
            paramLabel = "DURATION",
            converter = DurationConverter.class,
            description = "Only those whose certificate has expired or will within this time, as 30d.")
    private @Nullable Duration expiring;

    @Override
    protected void run() throws IOException, InterruptedException {
        if (type != null && !EnumNames.all(SecretType.class).contains(type)) {
            throw CliFailure.invalid("--type must be one of " + String.join(", ", EnumNames.all(SecretType.class)));
        }

        Columns<SecretView> columns = columns(SecretView::namespace)
                .add("NAME", SecretView::name)
                .add("TYPE", SecretView::type)
                .add("KEYS", SecretView::keyCount)
                .add(
                        "INJECTION",
                        secret -> requireNonNullElse(secret.injection().mountPath(), "env"))
                .add("VERSION", SecretView::version)
                .addIf(expiring != null, "EXPIRES", SecretView::certificateExpiresAt)
                .add("UPDATED", secret -> Columns.age(secret.updatedAt()) + " ago");
        list("secrets", this::secrets, SecretView::id, columns);
    }

    private List<SecretView> secrets() throws IOException, InterruptedException {
        SecretsClient client = stark().secrets();
        List<SecretView> secrets = expiring == null ? client.list(scope()) : client.expiring(scope(), expiring);
        return secrets.stream()
                .filter(secret -> type == null || secret.type().equals(type))
                .toList();
    }
}
