package dev.stark.server.salvage;

import dev.stark.events.kafka.Topic;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is left of a cluster's topics. Nothing in it is trusted: events and keys prove themselves. */
public interface Remains {
    /** Takes the records in their order within each partition, without those of aborted transactions. */
    interface Sink {
        /** @param committed false if damage, or the end of the log, hides how its transaction ended */
        void accept(String key, byte @Nullable [] value, boolean committed);
    }

    /** Returns the damaged places that it stepped over, in words. A topic that is missing is empty. */
    List<String> read(Topic topic, Sink sink) throws IOException;
}
