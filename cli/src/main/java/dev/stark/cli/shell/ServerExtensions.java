package dev.stark.cli.shell;

import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.audit.AuditTrail;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * What the whole command has beyond the client's, which needs classes that a client should not load.
 *
 * @param commands further top-level commands
 */
public record ServerExtensions(List<Class<?>> commands, BackupReader backups) {
    public static final ServerExtensions NONE = new ServerExtensions(List.of(), (file, terminal, lifetime) -> {
        throw CliFailure.invalid("this build cannot read a backup");
    });

    /** Opens a backup file for audit. */
    public interface BackupReader {
        AuditTrail open(Path file, Terminal terminal, Lifetime lifetime) throws IOException;
    }
}
