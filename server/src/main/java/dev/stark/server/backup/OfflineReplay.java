package dev.stark.server.backup;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.Terminal;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.projector.audit.Audit;
import dev.stark.projector.audit.Backup;
import dev.stark.protocol.audit.AuditTrail;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Audit of a backup file, with no server. */
public final class OfflineReplay {
    private OfflineReplay() {}

    public static AuditTrail audit(Path file, Terminal terminal, Lifetime lifetime) throws IOException {
        Backup backup =
                new Backup(file, MasterKeySource.required(terminal.env()).load());
        return new Audit(backup.keys(), backup, scratch(lifetime), Optional.empty(), () -> {});
    }

    /** A private directory for a replay's rows. */
    public static Path scratch(Lifetime lifetime) throws IOException {
        Path directory = Files.createTempDirectory("stark-replay-");
        lifetime.<AutoCloseable>own(() -> PrivateFiles.deleteTree(directory));
        return directory;
    }
}
