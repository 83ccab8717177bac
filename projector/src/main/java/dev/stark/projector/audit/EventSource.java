package dev.stark.projector.audit;

import org.jspecify.annotations.Nullable;

/** The raw records of an event log, in order within each stream. */
public interface EventSource {
    /**
     * One record. Nothing in it is trusted until the chain has been checked.
     *
     * @param where its place, for people
     */
    @SuppressWarnings("ArrayRecordComponent") // Handed on once, and never compared.
    record Raw(String stream, byte @Nullable [] bytes, String where) {}

    /** Hands over the records up to the end as it was when the source was made. */
    void read(java.util.function.Consumer<Raw> each);

    /** Like {@link #read}, and then goes on with new records for as long as {@code each} throws nothing. */
    default void follow(java.util.function.Consumer<Raw> each) {
        read(each);
    }
}
