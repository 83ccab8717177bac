package dev.stark.api.external;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Listing;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.ExternalServiceView;
import dev.stark.schemas.external.DeleteExternalService;
import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.external.ExternalTarget;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** External services over REST. */
public final class ExternalRoutes {
    private static final String ALL = "/api/external-services";
    private static final String ONE = ALL + "/name/{name}";
    private static final String FIELD = "externalService";

    private final State state;
    private final CommandBus bus;

    public ExternalRoutes(ReadModels reads, CommandBus bus) {
        this.state = reads.state();
        this.bus = bus;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", ALL, Access.WRITER, this::create),
                Route.read(
                        ALL,
                        Access.VIEWER,
                        call -> Listing.of(
                                call,
                                "externalServices",
                                state.externals(),
                                call.listScope(state),
                                service -> call.caller().sees(service.getNamespace()),
                                ExternalRoutes::view)),
                Route.read(ONE, Access.VIEWER, this::get),
                Route.of("PUT", ONE, Access.WRITER, this::replace),
                Route.of(
                        "DELETE",
                        ONE,
                        Access.WRITER,
                        call -> bus.execute(
                                        call.sender(),
                                        call.namespace(),
                                        new DeleteExternalService(call.pathName(NameRule.DNS_LABEL)),
                                        ExternalService.class)
                                .thenApply(gone -> Reply.ok("deleted", true))));
    }

    private CompletableFuture<Reply> create(Call call) {
        ExternalRequest request = call.body(ExternalRequest.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.DNS_LABEL, request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        return bus.execute(call.sender(), namespace, request.command(name, false, faults), ExternalService.class)
                .thenApply(service -> Reply.created(Map.of(FIELD, view(service))));
    }

    private Reply get(Call call) {
        String name = call.pathName(NameRule.DNS_LABEL);
        return Reply.ok(
                FIELD,
                view(state.externals()
                        .get(Table.key(call.namespace(), name))
                        .orElseThrow(() -> Refusal.notFound("external service", name, call.namespace()))));
    }

    private CompletableFuture<Reply> replace(Call call) {
        String namespace = call.namespace();
        ExternalRequest request = call.body(ExternalRequest.class);
        Faults faults = new Faults();
        if (request.name() != null || request.namespace() != null) {
            faults.unsupported(
                    request.name() != null ? "name" : "namespace", "cannot be changed, so it is not taken here");
        }
        return bus.execute(
                        call.sender(),
                        namespace,
                        request.command(call.pathName(NameRule.DNS_LABEL), true, faults),
                        ExternalService.class)
                .thenApply(service -> Reply.ok(FIELD, view(service)));
    }

    private static ExternalServiceView view(ExternalService service) {
        ExternalTarget target = service.getTarget();
        return new ExternalServiceView(
                service.getId(),
                target.getName(),
                service.getNamespace(),
                target.getHost(),
                target.getAddresses(),
                target.getPort(),
                service.getCreatedAt(),
                service.getUpdatedAt());
    }
}
