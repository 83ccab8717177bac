package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The keyed hash chain of a stream. An event holds the link of the one before it and ends with its own. */
public final class Chain {
    private final TagKey key;

    Chain(Plaintext key) {
        this.key = new TagKey(key);
    }

    public static StreamHead start() {
        return new StreamHead(0L, new Tag(), Instant.EPOCH);
    }

    public static StreamHead headAfter(Event event) {
        return new StreamHead(event.getSequence(), event.getLink(), event.getTime());
    }

    /** Fills in the event's two links and returns its record. */
    public byte[] link(StreamHead head, Event event) {
        event.setPrevious(head.getLink());
        byte[] record = key.write(event);
        event.setLink(new Tag(Trailer.last(record, TagKey.TAG_BYTES)));
        return record;
    }

    /** @throws UnreadableRecordException unless this cluster wrote exactly these bytes */
    public Event read(byte @Nullable [] record) {
        return key.read(Event.class, record);
    }

    /** Checks that the event is the next of its stream, and makes it the head. */
    public static void advance(State state, Event event) {
        String stream = Table.key(event.getStream());
        requireFollows(state.heads().get(stream).orElseGet(Chain::start), event);
        state.heads().put(stream, headAfter(event));
    }

    /** @throws UnreadableRecordException unless the event is the next of its stream */
    public static void requireFollows(StreamHead head, Event event) {
        if (event.getSequence() != head.getSequence() + 1) {
            throw new UnreadableRecordException("stream \"%s\" has event %d where %d belongs"
                    .formatted(event.getStream(), event.getSequence(), head.getSequence() + 1));
        }
        if (!event.getPrevious().equals(head.getLink())) {
            throw new UnreadableRecordException("event %d of stream \"%s\" is not linked to the one before it"
                    .formatted(event.getSequence(), event.getStream()));
        }
    }
}
