package dev.stark.server.recovery;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.ReadModelDirectories;
import dev.stark.projector.ScratchRows;
import dev.stark.projector.audit.Archive;
import dev.stark.projector.audit.Backup;
import dev.stark.projector.recovery.Losses;
import dev.stark.projector.recovery.SalvagedEvents;
import dev.stark.projector.recovery.SalvagedKeys;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.server.salvage.Remains;
import dev.stark.server.storage.CheckpointFile;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** All that can be saved of a cluster, from what is left of its topics and from backups. Making one changes nothing. */
final class Salvage implements Archive {
    /** In place of a lost event's stream in {@link #writeTo}, so that it stays in doubt when the file is read again. */
    private static final String LOST = "";

    private final ClusterKeys keys;
    private final SalvagedKeys dataKeys;
    private final SalvagedEvents events;
    private final Losses losses;
    private final List<String> damage = new ArrayList<>();

    /** @param masters the server's own keys, and any that a backup may be under */
    Salvage(
            ClusterTopic cluster,
            Remains log,
            List<Path> backupFiles,
            List<MasterKey> masters,
            DataDirectory data,
            Path scratch,
            Lifetime lifetime)
            throws IOException {
        Optional<ClusterKeys> own = cluster.keys();
        List<MasterKey> openers = new ArrayList<>(masters);
        own.ifPresent(known -> openers.addAll(known.masters().known()));
        List<Backup> backups =
                backupFiles.stream().map(file -> Backup.open(file, openers)).toList();
        backups.forEach(backup -> openers.addAll(backup.keys().masters().known()));
        keys = latest(
                Stream.concat(own.stream(), backups.stream().map(Backup::keys)).toList());

        dataKeys = new SalvagedKeys(keys.masters(), openers);
        events = new SalvagedEvents(keys.chain(), lifetime.own(new ScratchRows(scratch)));
        for (Backup backup : backups) {
            backup.readDataKeys(dataKeys::add);
            backup.read(event -> events.add(event.bytes(), !event.stream().equals(LOST)));
        }
        damage.addAll(cluster.damage());
        damage.addAll(log.read(Topic.KEYS, dataKeys::add));
        damage.addAll(log.read(Topic.EVENTS, (stream, record, committed) -> events.add(record, committed)));
        events.choose(dataKeys);

        long epoch = Math.max(keys.epoch(), CheckpointFile.lastEpoch(data, keys.clusterId()));
        keys.masters().cluster().setEpoch(epoch);
        losses = new Losses(keys.chain(), events, dataKeys, lifetime.own(new ScratchRows(scratch)));
        losses.compareWith(new CheckpointFile(data, keys.clusterId(), epoch).read());
        new ReadModelDirectories(data.state(keys.clusterId(), epoch)).visitAll(losses::compareWith);
        losses.conclude();
    }

    List<String> damage() {
        return damage;
    }

    Losses losses() {
        return losses;
    }

    @Override
    public ClusterKeys keys() {
        return keys;
    }

    @Override
    public void readDataKeys(java.util.function.Consumer<NamedKey> each) {
        dataKeys.all().forEach(each);
    }

    @Override
    public void read(java.util.function.Consumer<Raw> each) {
        events.read(each);
    }

    /** In a backup's form, with the lost events that can still be read after the others. */
    void writeTo(OutputStream out) throws IOException {
        Backup.write(
                keys.masters().cluster(),
                keys.masters().current(),
                dataKeys.all(),
                each -> {
                    events.read(each);
                    events.readLost(lost -> each.accept(new Raw(LOST, lost.bytes(), "a lost event")));
                },
                out);
    }

    private static ClusterKeys latest(List<ClusterKeys> found) {
        if (found.stream().map(ClusterKeys::clusterId).distinct().count() > 1) {
            throw new StartupException(
                    "the backup is of another cluster than the log; 'stark restore' copies a backup into an empty directory or Kafka");
        }
        return found.stream()
                .max(Comparator.comparingLong(ClusterKeys::epoch)
                        .thenComparingInt(keys -> keys.masters().cluster().getGeneration()))
                .orElseThrow(
                        () -> new StartupException(
                                "the cluster's own keys cannot be read, and nothing opens without them; give a backup with --backup"));
    }
}
