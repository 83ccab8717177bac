package dev.stark.api.secret;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.api.access.Access;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.route.Call;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Listing;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.ConfigMapView;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** ConfigMaps over REST. Every name passes through {@link SecretNames#ofConfigMap}, so no route here can reach a secret. */
public final class ConfigMapRoutes {
    private static final String ALL = "/api/config-maps";
    static final String ONE = ALL + "/name/{name}";

    private final State state;
    private final SecretIntake intake;
    private final SecretPresenter presenter;
    private final Resource<Secret> stored;

    public ConfigMapRoutes(ReadModels reads, SecretIntake intake, CommandBus bus) {
        this.state = reads.state();
        this.intake = intake;
        this.presenter = new SecretPresenter(state);
        this.stored = SecretPresenter.resource(state, bus);
    }

    public List<Route> routes(FairQueue lengthy) {
        return List.of(
                Route.of("POST", ALL, Access.WRITER, this::create).withBodyUpTo(SecretRoutes.MAX_BODY_BYTES),
                Route.read(ALL, Access.VIEWER, this::list).on(lengthy),
                Route.read(ONE, Access.VIEWER, this::get).on(lengthy),
                Route.of("PATCH", ONE, Access.WRITER, call -> update(call, false))
                        .withBodyUpTo(SecretRoutes.MAX_BODY_BYTES),
                Route.of("PUT", ONE, Access.WRITER, call -> update(call, true))
                        .withBodyUpTo(SecretRoutes.MAX_BODY_BYTES),
                Route.of("DELETE", ONE, Access.WRITER, this::delete).taking("ignoreInUse"));
    }

    static Secret find(Call call, State state) {
        String name = storedName(call);
        return state.secrets()
                .get(Table.key(call.namespace(), name))
                .orElseThrow(() -> Refusal.notFound("ConfigMap", SecretNames.given(name), call.namespace()));
    }

    private static String storedName(Call call) {
        return SecretNames.ofConfigMap(call.pathName(NameRule.CONFIG_MAP));
    }

    private CompletableFuture<Reply> create(Call call) {
        ConfigMapRequest request = call.body(ConfigMapRequest.class);
        Faults faults = new Faults();
        String name = SecretNames.ofConfigMap(call.naming(NameRule.CONFIG_MAP, request.name(), faults));
        String namespace = call.namespace(request.namespace(), faults);
        SecretEdit content = request.toEdit(call, true, faults);
        return intake.create(call.sender(), namespace, name, SecretType.OPAQUE, content, faults)
                .thenApply(written -> Reply.created(Map.of("configMap", view(written.secret(), null, null))));
    }

    private CompletableFuture<Reply> update(Call call, boolean whole) {
        String name = storedName(call);
        String namespace = call.namespace();
        ConfigMapRequest request = call.body(ConfigMapRequest.class);
        Faults faults = new Faults();
        if (request.name() != null || request.namespace() != null) {
            faults.unsupported(
                    request.name() != null ? "name" : "namespace", "cannot be changed, so it is not taken here");
        }
        SecretEdit edit = request.toEdit(call, whole, faults);
        Refusal.ifAny(faults);
        return intake.update(call.sender(), namespace, name, edit)
                .thenApply(written -> Reply.ok("configMap", view(written.secret(), null, null)));
    }

    private CompletableFuture<Reply> delete(Call call) {
        DeleteSecret command = new DeleteSecret(storedName(call), call.flag("ignoreInUse"), call.ifMatch());
        return stored.delete(call, call.namespace(), command);
    }

    private Reply list(Call call) {
        Listing page = new Listing(call);
        for (String namespace : state.namespaces().keys(call.listScope(state))) {
            if (call.caller().sees(Table.parts(namespace).get(0))) {
                state.secrets()
                        .forEach(
                                namespace + SecretNames.ofConfigMap(""),
                                row -> page.count(() -> view(row, null, null)));
            }
        }
        return page.reply("configMaps");
    }

    private Reply get(Call call) {
        Secret configMap = find(call, state);
        Map<String, String> data = new TreeMap<>();
        Map<String, String> binaryData = new TreeMap<>();
        try (SecretValues values = intake.valuesOfConfigMap(configMap)) {
            for (KeyInfo key : configMap.getCurrent().getKeys()) {
                byte[] value = values.get(key.getName()).reveal();
                if (key.getText()) {
                    data.put(key.getName(), new String(value, UTF_8));
                } else {
                    binaryData.put(key.getName(), Base64.getEncoder().encodeToString(value));
                }
            }
        }
        return Reply.ok("configMap", view(configMap, data, binaryData));
    }

    private ConfigMapView view(
            Secret configMap, @Nullable Map<String, String> data, @Nullable Map<String, String> binaryData) {
        SecretVersion version = configMap.getCurrent();
        return new ConfigMapView(
                configMap.getId(),
                SecretNames.given(configMap.getName()),
                configMap.getNamespace(),
                version.getNumber(),
                version.getImmutable(),
                version.getKeys().stream().map(KeyInfo::getName).toList(),
                data,
                binaryData,
                presenter.usersOf(configMap),
                configMap.getCreatedAt(),
                configMap.getUpdatedAt());
    }
}
