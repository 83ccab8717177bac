package dev.stark.api.secret;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.api.access.Access;
import dev.stark.api.http.Call;
import dev.stark.api.http.Listing;
import dev.stark.api.http.Reply;
import dev.stark.api.http.Route;
import dev.stark.api.intake.CommandBus;
import dev.stark.api.intake.Refusal;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.intake.SecretIntake;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.input.Spelling;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.InjectionView;
import dev.stark.protocol.Json;
import dev.stark.protocol.SecretView;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Secrets over REST. Values go in; only metadata comes out. */
public final class SecretRoutes {
    /** JSON can spell one byte of a 1 MiB secret as six. */
    private static final int MAX_BODY_BYTES = 7 * 1024 * 1024;

    private static final int USERS_SHOWN = 100;

    private final State state;
    private final SecretIntake intake;
    private final CommandBus bus;

    public SecretRoutes(ReadModels reads, SecretIntake intake, CommandBus bus) {
        this.state = reads.state();
        this.intake = intake;
        this.bus = bus;
    }

    public List<Route> routes() {
        String one = "/api/secrets/name/{name}";
        return List.of(
                Route.of("POST", "/api/secrets", Access.ADMIN, this::create).withBodyUpTo(MAX_BODY_BYTES),
                Route.read("/api/secrets", Access.ADMIN, this::list),
                Route.read(one, Access.ADMIN, this::get),
                Route.of("PATCH", one, Access.ADMIN, call -> update(call, false))
                        .withBodyUpTo(MAX_BODY_BYTES),
                Route.of("PUT", one, Access.ADMIN, call -> update(call, true)).withBodyUpTo(MAX_BODY_BYTES),
                Route.of("DELETE", one, Access.ADMIN, this::delete).taking("ignoreInUse"));
    }

    private CompletableFuture<Reply> create(Call call) {
        Create request = call.body(Create.class);
        Faults faults = new Faults();
        String name = NameRule.SECRET.check("name", request.name(), faults);
        String namespace = call.namespace(request.namespace(), faults);
        SecretType type = Spelling.parse("type", request.type(), SecretType.OPAQUE, faults);
        Injection injection = request.injection() == null
                ? Injections.plainVariables()
                : InjectionForms.parse(request.injection(), faults);
        SecretValues values = values(call, request.data(), request.binaryData(), faults);
        return intake.create(call.sender(), namespace, name, type, values, injection, faults)
                .thenApply(written -> Reply.created(flat(written)));
    }

    private CompletableFuture<Reply> update(Call call, boolean replace) {
        String name = call.pathName(NameRule.SECRET);
        Update request = call.body(Update.class);
        Faults faults = new Faults();
        if (request.data() == null && request.binaryData() == null && (replace || request.injection() == null)) {
            faults.required("data", replace ? "is required" : "is required, unless the injection changes");
        }
        Set<String> removed = new HashSet<>();
        Stream.of(request.data(), request.binaryData())
                .filter(Objects::nonNull)
                .forEach(data -> data.forEach((key, value) -> {
                    if (value == null) {
                        removed.add(key);
                    }
                }));
        Injection injection = request.injection() == null ? null : InjectionForms.parse(request.injection(), faults);
        SecretEdit edit =
                new SecretEdit(values(call, request.data(), request.binaryData(), faults), removed, replace, injection);
        Refusal.ifAny(faults);
        return intake.update(call.sender(), call.namespace(), name, edit).thenApply(written -> Reply.ok(flat(written)));
    }

    private Reply list(Call call) {
        Optional<String> type = call.choice("type", Spelling.all(SecretType.class));
        return Listing.of(
                call,
                "secrets",
                state.secrets(),
                call.listScope(state),
                secret -> type.map(Spelling.of(secret.getType())::equals).orElse(true),
                secret -> view(secret, null));
    }

    private Reply get(Call call) {
        String name = call.pathName(NameRule.SECRET);
        return Reply.ok(flat(state.secrets()
                .get(Table.key(call.namespace(), name))
                .orElseThrow(() -> Refusal.notFound("secret", name, call.namespace()))));
    }

    private CompletableFuture<Reply> delete(Call call) {
        DeleteSecret command = new DeleteSecret(call.pathName(NameRule.SECRET), call.flag("ignoreInUse"));
        return bus.execute(call.sender(), call.namespace(), command, Secret.class)
                .thenApply(secret -> Reply.ok("deleted", true));
    }

    /** The values stay the call's, and are wiped with it. */
    private static SecretValues values(
            Call call,
            @Nullable Map<String, @Nullable Plaintext> text,
            @Nullable Map<String, @Nullable Plaintext> binary,
            Faults faults) {
        SecretValues values = new SecretValues();
        if (text != null) {
            text.forEach((key, value) -> Optional.ofNullable(value).ifPresent(present -> values.put(key, present)));
        }
        if (binary != null) {
            binary.forEach((key, base64) -> {
                String field = NameRule.KEY.accepts(key) ? "binaryData." + key : "binaryData";
                if (text != null && text.containsKey(key)) {
                    faults.invalid(field, "is also in data");
                } else if (base64 != null) {
                    values.put(key, call.hold(decode(field, base64, faults)));
                }
            });
        }
        return values;
    }

    private static Plaintext decode(String field, Plaintext base64, Faults faults) {
        try {
            return Plaintext.owning(Base64.getDecoder().decode(base64.reveal()));
        } catch (IllegalArgumentException e) {
            faults.invalid(field, "must be base64, on one line");
            return Plaintext.owning(new byte[0]);
        }
    }

    private ObjectNode flat(SecretIntake.Written written) {
        return flat(written.secret()).put("changed", written.changed()).putPOJO("warnings", written.warnings());
    }

    /** Stark's client looks for the fields in both places. */
    private ObjectNode flat(Secret secret) {
        List<SecretView.User> users =
                state.secretUsers().list(Table.key(secret.getNamespace(), secret.getName()), USERS_SHOWN).stream()
                        .map(user -> new SecretView.User(user.getKind(), user.getName()))
                        .toList();
        SecretView view = view(secret, users);
        return Json.objectOf(view).putPOJO("secret", view);
    }

    private static SecretView view(Secret secret, @Nullable List<SecretView.User> users) {
        SecretVersion version = secret.getCurrent();
        List<SecretView.Key> keys = version.getKeys().stream()
                .map(key -> new SecretView.Key(
                        key.getName(), key.getSize(), Injections.target(version.getInjection(), key.getName())))
                .toList();
        return new SecretView(
                secret.getId(),
                secret.getName(),
                secret.getNamespace(),
                Spelling.of(secret.getType()),
                keys.size(),
                keys,
                InjectionForms.view(version.getInjection()),
                version.getNumber(),
                version.getCertificateExpiresAt(),
                users,
                secret.getCreatedBy(),
                secret.getCreatedAt(),
                secret.getUpdatedAt());
    }

    private record Create(
            @Nullable String name,
            @Nullable String namespace,
            @Nullable String type,
            @Nullable Map<String, @Nullable Plaintext> data,
            @Nullable Map<String, @Nullable Plaintext> binaryData,
            @Nullable InjectionView injection) {}

    private record Update(
            @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> data,
            @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> binaryData,
            @Nullable InjectionView injection) {}
}
