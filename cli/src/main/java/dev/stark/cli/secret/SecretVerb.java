package dev.stark.cli.secret;

import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.protocol.Json;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.SecretWritten;
import picocli.CommandLine.Parameters;

/** A verb about one secret. */
abstract class SecretVerb extends NamespacedVerb {
    @Parameters(paramLabel = "NAME", description = "The secret.")
    String name = "";

    final void report(SecretWritten written, String pastTense) {
        written.warnings().forEach(terminal()::warn);
        SecretView secret = written.secret();
        show(
                Json.objectOf(secret).put("changed", written.changed()),
                "secret \"%s\" %s (version %d, %s)"
                        .formatted(
                                secret.name(),
                                written.changed() ? pastTense : "unchanged",
                                secret.version(),
                                secret.keyCount() == 1 ? "1 key" : secret.keyCount() + " keys"));
    }
}
