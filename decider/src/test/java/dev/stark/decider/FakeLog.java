package dev.stark.decider;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.projector.Projection;
import dev.stark.projector.Receipts;
import dev.stark.schemas.log.Event;
import java.util.ArrayList;
import java.util.List;

/** A projected log that shows an event only once the test has handed it over. */
final class FakeLog implements ProjectedLog {
    final BufferedRows rows = BufferedRows.empty();

    /** Committed, and folded only when it is waited for. */
    final List<Event> unread = new ArrayList<>();

    boolean stopped;

    void fold() {
        for (Event event : unread) {
            new Projection().apply(event, rows);
            new Receipts(rows).file(event);
        }
        unread.clear();
    }

    @Override
    public Rows rows() {
        if (stopped) {
            throw new IllegalStateException("the projector has stopped");
        }
        return rows;
    }

    @Override
    public Snapshot snapshot() {
        throw new UnsupportedOperationException();
    }

    @Override
    public void awaitEvent(String stream, long sequence) {
        fold();
    }

    @Override
    public void awaitCommitted(int partition) {
        fold();
    }

    @Override
    public void awaitEnd(int partition) {
        fold();
    }
}
