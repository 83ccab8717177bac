package dev.stark.cli.secret;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.SecretChange;
import dev.stark.domain.secret.SecretValues;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "create",
        description = "Create a secret. It is injected as variables unless you give a mount path.",
        footer = {
            "  stark secret create db-creds --from-literal username=admin --prompt password --prefix DB_",
            "  stark secret create app --from-env-file .env",
            "  openssl rand -hex 32 | stark secret create api-key --from-stdin token --trim",
            "  stark secret create api-cert --type tls --from-file tls.crt=cert.pem \\",
            "      --from-file tls.key=key.pem --mount-path /etc/ssl/certs"
        })
final class SecretCreate extends SecretWrite {
    @Option(
            names = {"-t", "--type"},
            paramLabel = "TYPE",
            order = 1,
            description = "opaque (the default), tls, docker-registry, basic-auth or ssh-auth.")
    private String type = "opaque";

    @Override
    protected void run() throws IOException, InterruptedException {
        SecretChange content = new SecretChange();
        injection.check();
        try (SecretValues given = values.read(content, terminal())) {
            injection.applyTo(
                    content, Optional.empty(), Set.of(), values.keepsSpelling() ? given.keys() : Set.of(), terminal());
            addAttributes(content);
            if (addGenerated(content).isEmpty() && given.keys().isEmpty()) {
                throw CliFailure.invalid(
                        "give at least one value, with --from-literal, --from-file, --from-env-file, --from-stdin, --prompt or --generate");
            }
            report(stark().secrets().create(namespace(), name, type, content), "created");
        }
    }
}
