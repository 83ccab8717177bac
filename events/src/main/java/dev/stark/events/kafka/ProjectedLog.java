package dev.stark.events.kafka;

import dev.stark.domain.state.Rows;

/**
 * The committed events, folded into rows. The decider and the injector work from it, and so keep nothing that could part from the
 * log. A wait throws Kafka's {@link org.apache.kafka.common.errors.TimeoutException} if it is long, and every method but
 * {@link #snapshot} an {@link IllegalStateException} once the log is no longer followed.
 */
public interface ProjectedLog {
    /** The rows as they were at one moment, until it is closed. */
    interface Snapshot extends Rows, AutoCloseable {
        @Override
        void close();
    }

    /** To read, not to write. They move on between two reads. */
    Rows rows();

    Snapshot snapshot();

    /** Returns once the rows show the stream up to this event. */
    void awaitEvent(String stream, long sequence);

    /** Returns once the rows show all that was committed to the partition before the call. */
    void awaitCommitted(int partition);

    /** Like {@link #awaitCommitted}, and also waits until each transaction that is open in the partition has ended. */
    void awaitEnd(int partition);
}
