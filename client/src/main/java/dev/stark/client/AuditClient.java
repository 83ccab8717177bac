package dev.stark.client;

import dev.stark.protocol.Json;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.AuditTrail;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Exposure;
import dev.stark.protocol.audit.ReplayedItem;
import dev.stark.protocol.audit.Verification;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A server's event log. */
final class AuditClient implements AuditTrail {
    private final Transport transport;

    AuditClient(Transport transport) {
        this.transport = transport;
    }

    @Override
    public void log(AuditFilter filter, boolean follow, Consumer<AuditEntry> each) {
        ask(filtered("log", filter).with("follow", follow), AuditEntry.class, each);
    }

    @Override
    public void replay(Instant at, @Nullable String namespace, Consumer<ReplayedItem> each) {
        ask(new Request("GET", "/api/audit/replay").with("at", at).in(namespace), ReplayedItem.class, each);
    }

    @Override
    public void exposure(AuditFilter filter, Consumer<Exposure> each) {
        ask(filtered("exposure", filter), Exposure.class, each);
    }

    @Override
    public Verification verify(@Nullable Checkpoint earlier) {
        List<Verification> result = new ArrayList<>();
        ask(
                new Request("POST", "/api/audit/verify").sending(Json.object().putPOJO("checkpoint", earlier)),
                Verification.class,
                result::add);
        return result.get(0);
    }

    private static Request filtered(String question, AuditFilter filter) {
        return new Request("GET", "/api/audit/%s", question)
                .in(filter.namespace())
                .with("resource", filter.resource())
                .with("actor", filter.actor())
                .with("since", filter.since())
                .with("until", filter.until());
    }

    private <T> void ask(Request request, Class<T> type, Consumer<T> each) {
        transport.open(request, JsonLines.MEDIA_TYPE).forEachLine(type, each);
    }
}
