package dev.stark.projector;

import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.schemas.store.StreamHead;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;

/**
 * How far this server has seen each stream. The chain shows a gap but not a missing end, so a log that was cut would otherwise
 * look whole to a server without its read models, and undo revocations in silence. It is therefore kept apart from them.
 */
public interface SavedCheckpoint {
    /** By stream. Empty before the first save. */
    Map<String, Checkpoint.Head> read();

    /** Returns false after a failure, which it logs. */
    boolean save(Map<String, Checkpoint.Head> heads);

    static Map<String, Checkpoint.Head> headsOf(Rows rows) {
        Map<String, Checkpoint.Head> heads = new TreeMap<>();
        new State(rows).heads().scan("", (key, head) -> {
            heads.put(Table.parts(key).get(0), headOf(head));
            return true;
        });
        return heads;
    }

    static Checkpoint.Head headOf(StreamHead head) {
        return new Checkpoint.Head(
                head.getSequence(), HexFormat.of().formatHex(head.getLink().bytes()));
    }
}
