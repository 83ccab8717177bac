package dev.stark.api.node;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.gateway.PodReports;
import dev.stark.api.gateway.Presence;
import dev.stark.api.http.Call;
import dev.stark.api.http.Reply;
import dev.stark.api.http.Route;
import dev.stark.api.intake.CommandBus;
import dev.stark.api.intake.Refusal;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.input.Spelling;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.ReportPod;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What a node with no link says for itself: that it is alive, and what it has made of its deliveries. */
public final class SubscriberRoutes {
    private final CommandBus bus;
    private final Presence presence;

    public SubscriberRoutes(CommandBus bus, Presence presence) {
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
        Report request = call.body(Report.class);
        Faults faults = new Faults();
        String namespace = NameRule.DNS_LABEL.check("namespace", request.namespace(), faults);
        ToServer.Status status = Spelling.parse("status", request.status(), ToServer.Status.RUNNING, faults);
        if (request.podId() == null) {
            faults.required("podId", "is required");
        }
        Refusal.ifAny(faults);
        ToServer.Report report = new ToServer.Report(
                requireNonNull(request.podId()),
                namespace,
                status,
                requireNonNullElse(request.message(), ""),
                0,
                status == ToServer.Status.RUNNING,
                ToServer.Turn.SETTLED,
                "",
                false,
                List.of(),
                requireNonNullElse(request.held(), List.of()));
        ReportPod command = PodReports.commandOf(nodeOf(call), report)
                .orElseThrow(() -> Refusal.invalid(
                        "held", "must be the delivery's secrets, each with secretId, name and version"));
        return bus.execute(call.sender(), namespace, command, Pod.class).thenApply(pod -> Reply.ok("recorded", true));
    }

    private static UUID nodeOf(Call call) {
        return UUID.fromString(call.actor().getId());
    }

    private record Report(
            @Nullable UUID podId,
            @Nullable String namespace,
            @Nullable String status,
            @Nullable String message,
            @Nullable List<HeldVersion> held) {}
}
