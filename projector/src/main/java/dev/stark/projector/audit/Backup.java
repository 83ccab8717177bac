package dev.stark.projector.audit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.BackupCipher;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.cluster.NamedKey;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A backup file. Inside {@link BackupCipher} it is a row of frames: the cluster's record, the data keys, then the events
 * exactly as they are in the log.
 *
 * <pre>kind (1 byte) | stream (as DataOutput.writeUTF) | length (4 bytes) | record in wire format</pre>
 */
public final class Backup implements Archive {
    private static final int CLUSTER = 1;
    private static final int KEY = 2;
    private static final int EVENT = 3;

    private final Path file;
    private final MasterKey master;
    private final ClusterKeys keys;

    /** Reads the whole file once, so that a cut or altered one is refused before any use. */
    public Backup(Path file, MasterKey master) {
        this.file = file;
        this.master = master;
        List<ClusterRecord> cluster = new ArrayList<>();
        frames(CLUSTER, frame -> cluster.add(Wire.decode(ClusterRecord.class, requireNonNull(frame.bytes()))));
        this.keys = ClusterKeys.unwrap(cluster.get(0), master);
    }

    /** With whichever of the keys it was made under. */
    public static Backup open(Path file, List<MasterKey> masters) {
        for (MasterKey master : masters.subList(1, masters.size())) {
            try (InputStream in = Files.newInputStream(file)) {
                BackupCipher.decrypt(master, in).close();
                return new Backup(file, master);
            } catch (IOException | UnreadableRecordException e) {
                // If no key fits, the first says why.
            }
        }
        return new Backup(file, masters.get(0));
    }

    /** After a failure the last segment is missing, so the file is never taken for whole. */
    public static void write(
            ClusterRecord cluster, MasterKey master, Stream<NamedKey> dataKeys, EventSource events, OutputStream target)
            throws IOException {
        DataOutputStream out = new DataOutputStream(new BufferedOutputStream(BackupCipher.encrypt(master, target)));
        frame(CLUSTER, "", Wire.encode(cluster), out);
        dataKeys.forEach(key -> frame(KEY, "", Wire.encode(key), out));
        events.read(event -> frame(EVENT, event.stream(), requireNonNullElse(event.bytes(), new byte[0]), out));
        out.close();
    }

    @Override
    public ClusterKeys keys() {
        return keys;
    }

    @Override
    public void readDataKeys(Consumer<NamedKey> each) {
        frames(KEY, frame -> each.accept(Wire.decode(NamedKey.class, requireNonNull(frame.bytes()))));
    }

    @Override
    public void read(Consumer<Raw> each) {
        frames(EVENT, each);
    }

    private static void frame(int kind, String stream, byte[] record, DataOutputStream out) {
        try {
            out.writeByte(kind);
            out.writeUTF(stream);
            out.writeInt(record.length);
            out.write(record);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void frames(int wanted, Consumer<Raw> each) {
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            throw new StartupException(file + " is not a file that can be read");
        }
        try (InputStream raw = new BufferedInputStream(Files.newInputStream(file));
                DataInputStream in = new DataInputStream(new BufferedInputStream(BackupCipher.decrypt(master, raw)))) {
            long count = 0;
            for (int kind = in.read(); kind >= 0; kind = in.read()) {
                String stream = in.readUTF();
                byte[] record = in.readNBytes(in.readInt());
                if (kind == wanted) {
                    each.accept(new Raw(stream, record, "record " + ++count + " of the backup"));
                }
            }
        } catch (IOException e) {
            throw new StartupException(file + " is refused: it was altered or cut short", e);
        } catch (UnreadableRecordException e) {
            throw new StartupException(file + " is refused: " + e.getMessage(), e);
        }
    }
}
