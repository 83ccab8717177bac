package dev.stark.cli.secret;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.Columns;
import dev.stark.protocol.SecretView;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
        name = "get",
        description = "Show a secret's keys, their sizes and its users, never a value.",
        footer = "  stark secret get db-creds")
final class SecretGet extends SecretVerb {

    @Override
    protected void run() throws IOException, InterruptedException {
        SecretView secret = stark().secrets().get(namespace(), name);
        String mountPath = secret.injection().mountPath();
        show(secret, () -> {
            new Columns<SecretView>()
                    .add("Name", SecretView::name)
                    .add("Namespace", SecretView::namespace)
                    .add("Type", SecretView::type)
                    .add("Version", shown -> shown.version() + (shown.immutable() ? " (immutable)" : ""))
                    .add("Created", SecretView::createdAt)
                    .add("Updated", SecretView::updatedAt)
                    .add("Certificate", SecretGet::expiry)
                    .add("Used by", SecretGet::users)
                    .describe(secret, terminal());
            terminal().print("");
            new Columns<SecretView.Key>()
                    .add("KEY", SecretView.Key::name)
                    .add("BYTES", SecretView.Key::size)
                    .add("DELIVERED AS", key -> mountPath == null ? "$" + key.target() : mountPath + "/" + key.target())
                    .print(secret.keys(), terminal());
        });
    }

    private static @Nullable String expiry(SecretView secret) {
        Instant end = secret.certificateExpiresAt();
        if (end == null) {
            return null;
        }
        Duration left = Duration.between(Instant.now(), end);
        return left.isNegative() ? "expired " + end : "expires " + end + " (in " + left.toDays() + " days)";
    }

    private static String users(SecretView secret) {
        List<SecretView.User> users = requireNonNullElse(secret.usedBy(), List.of());
        return users.isEmpty()
                ? "nothing"
                : users.stream().map(user -> user.kind() + " " + user.name()).collect(joining(", "));
    }
}
