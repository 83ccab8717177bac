package dev.stark.domain;

import dev.stark.domain.state.Draft;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.secret.WrappedKey;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The answer to a command. A rejection has no events and no keys.
 *
 * @param events numbered, but not yet linked into the chain
 * @param keys data keys to store or destroy, by name
 * @param state the writes that the events make, not yet applied
 */
public record Decision(Verdict verdict, List<Event> events, Map<String, Optional<WrappedKey>> keys, Draft state) {}
