package dev.stark.domain.cluster;

import static dev.stark.domain.decision.EventDescription.describe;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.cluster.ClaimId;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.cluster.KeyGeneration;
import dev.stark.schemas.cluster.MasterKeyRotated;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.cluster.RecordNotice;
import dev.stark.schemas.cluster.RequestRefused;
import dev.stark.schemas.cluster.RewrapKeys;
import dev.stark.schemas.cluster.RotateMasterKey;
import dev.stark.schemas.cluster.StreamRestored;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** The master key's generations, and the events that only put something on record. */
public final class ClusterCommands {
    private static final String CURRENT = Table.key("current");

    private ClusterCommands() {}

    public static void register(Handlers on) {
        on.decide(RotateMasterKey.class, ClusterCommands::rotate);
        on.decide(RewrapKeys.class, ClusterCommands::rewrap);
        on.decide(ClaimId.class, (command, changes) -> Verdict.done());
        on.decide(RecordNotice.class, (command, changes) -> {
            changes.emit((SpecificRecord) command.getNotice());
            return Verdict.done();
        });
        on.event(
                MasterKeyRotated.class,
                body -> describe("key.rotated", "to " + body.getKey().getMasterKeyId(), "key"),
                (body, event, state) -> keyGenerations(state).put(CURRENT, body.getKey()));
        on.event(RequestRefused.class, ClusterCommands::describeRefusal);
        on.event(BackupTaken.class, body -> describe("backup.taken", "", "backup"));
        on.event(StreamRestored.class, ClusterCommands::describeRestore);
    }

    private static Verdict rotate(RotateMasterKey command, Changes changes) {
        ClusterRecord next = command.getNext();
        if (keyGenerations(changes.state())
                .get(CURRENT)
                .filter(current -> current.getGeneration() >= next.getGeneration())
                .isPresent()) {
            return Verdict.conflict("the master key has just been changed by another request");
        }
        changes.emit(new MasterKeyRotated(
                new KeyGeneration(next.getGeneration(), next.getChainKey().getMasterKeyId())));
        changes.storeCluster(next);
        return Verdict.done();
    }

    /** Decided here, in the secret's own stream, so that wrapping a key again can never bring a destroyed one back. */
    private static Verdict rewrap(RewrapKeys command, Changes changes) {
        for (NamedKey key : command.getKeys()) {
            if (DataKeyName.parse(key.getName())
                    .filter(name -> Secrets.hasKey(name, changes.state()))
                    .isPresent()) {
                changes.storeKey(key.getName(), key.getKey());
            } else {
                changes.destroyKey(key.getName());
            }
        }
        return Verdict.done();
    }

    private static EventDescription describeRefusal(RequestRefused body) {
        String where = body.getForbiddenNamespace() == null ? "" : " in namespace " + body.getForbiddenNamespace();
        String detail = body.getRequest() + ": " + body.getCode() + where;
        return body.getResource().isEmpty()
                ? describe("refused", detail)
                : describe("refused", detail, body.getResource());
    }

    private static EventDescription describeRestore(StreamRestored body) {
        if (body.getLoss() == null) {
            return describe("backup.restored", "all before this in the stream came from a backup", "backup");
        }
        List<String> details = new ArrayList<>(body.getLoss().getDetails());
        details.add(0, "events lost: " + body.getLoss().getEvents());
        return describe("log.recovered", String.join("; ", details), "backup");
    }

    /** At most one row. */
    private static Table<KeyGeneration> keyGenerations(State state) {
        return state.table("key-generation", KeyGeneration.class);
    }
}
