package dev.stark.api.external;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.ExternalServiceView;
import dev.stark.schemas.external.DeleteExternalService;
import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.external.ExternalTarget;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** External services over REST. */
public final class ExternalRoutes {
    private static final String ALL = "/api/external-services";
    private static final String ONE = ALL + "/name/{name}";

    private final Resource<ExternalService> externals;

    public ExternalRoutes(ReadModels reads, CommandBus bus) {
        externals = Resource.namespaced(
                "external service",
                reads.state(),
                State::externals,
                ExternalService::getNamespace,
                bus,
                ExternalRoutes::view);
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", ALL, Access.WRITER, this::create),
                Route.read(ALL, Access.VIEWER, call -> externals.list(call, all -> true)),
                Route.read(ONE, Access.VIEWER, call -> externals.show(externals.named(call, NameRule.DNS_LABEL))),
                Route.of("PUT", ONE, Access.WRITER, this::replace),
                Route.of("DELETE", ONE, Access.WRITER, this::delete));
    }

    private CompletableFuture<Reply> create(Call call) {
        ExternalRequest request = call.body(ExternalRequest.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.DNS_LABEL, request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        return externals.create(call, namespace, request.command(name, false, faults));
    }

    private CompletableFuture<Reply> replace(Call call) {
        String namespace = call.namespace();
        ExternalRequest request = call.body(ExternalRequest.class);
        Faults faults = new Faults();
        if (request.name() != null || request.namespace() != null) {
            faults.unsupported(
                    request.name() != null ? "name" : "namespace", "cannot be changed, so it is not taken here");
        }
        return externals.change(call, namespace, request.command(call.pathName(NameRule.DNS_LABEL), true, faults));
    }

    private CompletableFuture<Reply> delete(Call call) {
        return externals.delete(call, call.namespace(), new DeleteExternalService(call.pathName(NameRule.DNS_LABEL)));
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
                service.getUpdatedAt(),
                new TreeMap<>(target.getSelector()),
                target.getPorts().stream()
                        .map(port -> new ExternalServiceView.Mapping(
                                port.getPort(), port.getUdp() ? "udp" : "tcp", port.getTarget()))
                        .toList());
    }
}
