package dev.stark.protocol.audit;

import java.time.Instant;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The event log, on a server or in a backup. Answers are handed over one at a time, however long the log is. */
public interface AuditTrail {
    /** In order within a namespace, and by time across them. With {@code follow} it does not return. */
    void log(AuditFilter filter, boolean follow, Consumer<AuditEntry> each);

    /** All that existed at that moment. */
    void replay(Instant at, @Nullable String namespace, Consumer<ReplayedItem> each);

    /**
     * The secret versions that nodes had been sent, and had not given up, at some moment of the filter's time range.
     *
     * @param filter its resource is {@code node/NAME}, {@code node/ID} or {@code secret/NAME}
     */
    void exposure(AuditFilter filter, Consumer<Exposure> each);

    /** @param earlier the checkpoint of an earlier verification, by which a log that has lost its end is noticed */
    Verification verify(@Nullable Checkpoint earlier);
}
