package dev.stark.cli.secret;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ListVerb;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.SecretTypes;
import dev.stark.protocol.SecretView;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "list",
        aliases = "ls",
        description = "List secrets.",
        footer = {"  stark secret list", "  stark secret list -A --type tls -o json"})
final class SecretList extends ListVerb {
    @Option(
            names = {"-t", "--type"},
            paramLabel = "TYPE",
            description = "Only secrets of this type.")
    private @Nullable String type;

    @Override
    protected void run() throws IOException, InterruptedException {
        if (type != null) {
            Faults faults = new Faults();
            SecretTypes.parse(type, faults);
            faults.rejection().ifPresent(rejection -> {
                throw CliFailure.invalid(rejection.getMessage());
            });
        }
        List<SecretView> secrets = stark().secrets().list(scope()).stream()
                .filter(secret -> type == null || secret.type().equals(type))
                .toList();
        Columns<SecretView> columns = new Columns<SecretView>()
                .addIf(all, "NAMESPACE", SecretView::namespace)
                .add("NAME", SecretView::name)
                .add("TYPE", SecretView::type)
                .add("KEYS", SecretView::keyCount)
                .add(
                        "INJECTION",
                        secret -> requireNonNullElse(secret.injection().mountPath(), "env"))
                .add("VERSION", SecretView::version)
                .add("UPDATED", secret -> Columns.age(secret.updatedAt()) + " ago");
        showList(secrets, columns, none("secrets"));
    }
}
