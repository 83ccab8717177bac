package dev.stark.api.node;

import static java.util.Objects.requireNonNull;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.PodReports;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.pod.ReportPod;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** What a node with no link says for itself: that it is alive, and what it has made of its deliveries. */
public final class SubscriberRoutes {
    private final CommandBus bus;
    private final NodePresence presence;

    public SubscriberRoutes(CommandBus bus, NodePresence presence) {
        this.bus = bus;
        this.presence = presence;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", Link.HEARTBEAT_PATH, Access.SUBSCRIBER, call -> {
                    presence.hearSubscriber(nodeOf(call));
                    return CompletableFuture.completedFuture(Reply.ok("online", true));
                }),
                Route.of("POST", Link.REPORT_PATH, Access.SUBSCRIBER, this::report));
    }

    private CompletableFuture<Reply> report(Call call) {
        PodReports.Request request = call.body(PodReports.Request.class);
        Faults faults = new Faults();
        String namespace = NameRule.DNS_LABEL.check("namespace", request.namespace(), faults);
        if (request.podId() == null) {
            faults.required("podId", "is required");
        }
        Refusal.ifAny(faults);
        ReportPod command = request.command(nodeOf(call), requireNonNull(request.podId()), namespace, faults);
        return bus.send(call.sender(), namespace, command)
                .thenApply(CommandBus::accepted)
                .thenApply(done -> Reply.ok("recorded", true));
    }

    private static UUID nodeOf(Call call) {
        return UUID.fromString(call.actor().getId());
    }
}
