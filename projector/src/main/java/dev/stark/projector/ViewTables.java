package dev.stark.projector;

import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.PodHistoryEntry;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.Progress;
import dev.stark.schemas.store.SecretHistoryEntry;

/** The tables that only readers need, beside the {@link State} that the decider has too. */
record ViewTables(Rows rows) {
    /** By topic and partition. */
    Table<Progress> progress() {
        return new Table<>(rows, Projection.UNCOMPARED + "progress", Progress.class);
    }

    /** Of the versions that are not destroyed, by secret id and number. */
    Table<EncryptedVersion> ciphertexts() {
        return new Table<>(rows, "ciphertext", EncryptedVersion.class);
    }

    /** By namespace. */
    Table<Count> secretCounts() {
        return new Table<>(rows, "secret-count", Count.class);
    }

    /** By secret id and number. */
    Table<SecretHistoryEntry> secretHistory() {
        return new Table<>(rows, "secret-history", SecretHistoryEntry.class);
    }

    /** By id. A row outlives its service, so that the repeat of a deletion still finds its stream. */
    Table<Pointer> serviceIds() {
        return new Table<>(rows, "service-id", Pointer.class);
    }

    /** By id. */
    Table<Pointer> podIds() {
        return new Table<>(rows, "pod-id", Pointer.class);
    }

    /** By node and pod id, until the pod's record is removed. */
    Table<Pointer> podsOfNode() {
        return new Table<>(rows, "node-pod", Pointer.class);
    }

    /** What unfinished pods have requested, by node. */
    Table<Resources> nodeLoads() {
        return new Table<>(rows, "node-load", Resources.class);
    }

    /** By id. */
    Table<Pointer> pendingPods() {
        return new Table<>(rows, "pending-pod", Pointer.class);
    }

    /** The pods of {@code stark run} that are not finished, by id. */
    Table<Pointer> localRuns() {
        return new Table<>(rows, "local-run", Pointer.class);
    }

    /** By the time of finishing, and id. */
    Table<Pointer> finishedPods() {
        return new Table<>(rows, "finished-pod", Pointer.class);
    }

    /** How many entries each pod's history has had, by its id. */
    Table<Count> podHistoryCounts() {
        return new Table<>(rows, "pod-history-count", Count.class);
    }

    /** By pod id and the entry's number. */
    Table<PodHistoryEntry> podHistory() {
        return new Table<>(rows, "pod-history", PodHistoryEntry.class);
    }

    /** By id. */
    Table<NodeDeleted> deletedNodes() {
        return new Table<>(rows, "deleted-node", NodeDeleted.class);
    }

    /** By the bundle's SHA-256. A row outlives its pack, for the services that still run it. */
    Table<PackRegistered> bundles() {
        return new Table<>(rows, "bundle", PackRegistered.class);
    }
}
