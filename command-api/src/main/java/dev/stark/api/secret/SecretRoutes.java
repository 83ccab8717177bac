package dev.stark.api.secret;

import dev.stark.api.access.Access;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.route.Call;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Secrets over REST. Values go in; only metadata comes out. */
public final class SecretRoutes {
    static final String ONE = "/api/secrets/name/{name}";

    /** JSON can spell one byte of a 1 MiB secret as six. */
    static final int MAX_BODY_BYTES = 7 * 1024 * 1024;

    private final SecretList list;
    private final SecretPresenter presenter;
    private final SecretIntake intake;
    private final Resource<Secret> secrets;

    public SecretRoutes(ReadModels reads, SecretIntake intake, CommandBus bus) {
        this.list = new SecretList(reads);
        this.presenter = new SecretPresenter(reads.state());
        this.intake = intake;
        this.secrets = SecretPresenter.resource(reads.state(), bus);
    }

    public List<Route> routes(FairQueue lengthy) {
        return List.of(
                Route.of("POST", "/api/secrets", Access.WRITER, this::create).withBodyUpTo(MAX_BODY_BYTES),
                Route.read("/api/secrets", Access.VIEWER, list::of).on(lengthy),
                Route.read(ONE, Access.VIEWER, call -> Reply.ok(presenter.flat(secrets.named(call, NameRule.SECRET)))),
                Route.of("PATCH", ONE, Access.WRITER, call -> update(call, false))
                        .withBodyUpTo(MAX_BODY_BYTES),
                Route.of("PUT", ONE, Access.WRITER, call -> update(call, true)).withBodyUpTo(MAX_BODY_BYTES),
                Route.of("DELETE", ONE, Access.WRITER, this::delete).taking("ignoreInUse"));
    }

    private CompletableFuture<Reply> create(Call call) {
        SecretRequest request = call.body(SecretRequest.class);
        Faults faults = new Faults();
        String name = call.naming(NameRule.SECRET, request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        SecretType type = EnumNames.parse("type", request.type(), SecretType.OPAQUE, faults);
        SecretEdit content = request.toContent(call, faults);
        return intake.create(call.sender(), namespace, name, type, content, faults)
                .thenApply(written -> Reply.created(presenter.flat(written)));
    }

    private CompletableFuture<Reply> update(Call call, boolean replace) {
        String name = call.pathName(NameRule.SECRET);
        String namespace = call.namespace();
        SecretRequest request = call.body(SecretRequest.class);
        Faults faults = new Faults();
        if (request.name() != null || request.namespace() != null || request.type() != null) {
            faults.unsupported(
                    request.name() != null ? "name" : request.type() != null ? "type" : "namespace",
                    "cannot be changed, so it is not taken here");
        }
        if (!request.hasValues() && (replace || !request.hasSettings())) {
            faults.required("data", replace ? "is required" : "is required, unless something else changes");
        }
        SecretEdit edit = request.toEdit(call, replace, faults);
        Refusal.ifAny(faults);
        return intake.update(call.sender(), namespace, name, edit)
                .thenApply(written -> Reply.ok(presenter.flat(written)));
    }

    private CompletableFuture<Reply> delete(Call call) {
        DeleteSecret command =
                new DeleteSecret(call.pathName(NameRule.SECRET), call.flag("ignoreInUse"), call.ifMatch());
        return secrets.delete(call, call.namespace(), command);
    }
}
