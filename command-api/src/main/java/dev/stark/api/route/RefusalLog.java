package dev.stark.api.route;

import dev.stark.api.access.Caller;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.schemas.cluster.RecordNotice;
import dev.stark.schemas.cluster.RequestRefused;
import dev.stark.schemas.log.Actor;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Puts on record the refusals that never reached the decider, which records its own. */
public final class RefusalLog {
    /** The log is kept for ever, and even a viewer can be refused. */
    private static final int MAX_A_MINUTE = 60;

    private static final Set<Integer> WORTH_RECORDING = Set.of(400, 403, 404, 409, 413);

    private final CommandBus bus;
    private final Map<String, Integer> counts = new HashMap<>();
    private long minute;

    public RefusalLog(CommandBus bus) {
        this.bus = bus;
    }

    /** Completes, never exceptionally, once the record is committed, or after a second if Kafka is slow. */
    public CompletableFuture<?> record(Caller caller, String stream, RequestRefused what, Refusal refusal) {
        if (caller.token().isEmpty()
                || refusal.isOnRecord()
                || !WORTH_RECORDING.contains(refusal.status())
                || !admit(caller.actor())) {
            return CompletableFuture.allOf();
        }
        return bus.send(Sender.of(caller.actor()), stream, new RecordNotice(what))
                .handle((outcome, failure) -> true)
                .completeOnTimeout(false, 1, TimeUnit.SECONDS);
    }

    private synchronized boolean admit(Actor actor) {
        long now = Instant.now().getEpochSecond() / 60;
        if (now != minute) {
            minute = now;
            counts.clear();
        }
        return counts.merge(actor.getId(), 1, Integer::sum) <= MAX_A_MINUTE;
    }
}
