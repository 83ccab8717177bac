package dev.stark.domain.cluster;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Secrets;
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
import dev.stark.schemas.log.RejectionCode;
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
        on.evolve(
                MasterKeyRotated.class,
                (body, event, state) -> state.keyGenerations().put(CURRENT, body.getKey()));
        on.evolve(RequestRefused.class, (body, event, state) -> {});
        on.evolve(BackupTaken.class, (body, event, state) -> {});
        on.evolve(StreamRestored.class, (body, event, state) -> {});
    }

    private static Verdict rotate(RotateMasterKey command, Changes changes) {
        ClusterRecord next = command.getNext();
        if (changes.state()
                .keyGenerations()
                .get(CURRENT)
                .filter(current -> current.getGeneration() >= next.getGeneration())
                .isPresent()) {
            return Verdict.reject(RejectionCode.CONFLICT, "the master key has just been changed by another request");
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
}
