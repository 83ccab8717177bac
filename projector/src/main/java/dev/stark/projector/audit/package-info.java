/** Replays the event log, from Kafka or a backup, to answer an auditor. What a replay remembers is on disk. */
@NullMarked
package dev.stark.projector.audit;

import org.jspecify.annotations.NullMarked;
