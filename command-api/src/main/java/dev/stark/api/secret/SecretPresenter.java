package dev.stark.api.secret;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.route.Resource;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.protocol.SecretView;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretVersion;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A secret as callers see it. */
final class SecretPresenter {
    private static final int USERS_SHOWN = 100;

    private final State state;

    SecretPresenter(State state) {
        this.state = state;
    }

    static SecretView view(Secret secret, @Nullable List<SecretView.User> users) {
        SecretVersion version = secret.getCurrent();
        List<SecretView.Key> keys = version.getKeys().stream()
                .map(key -> new SecretView.Key(
                        key.getName(), key.getSize(), Injections.target(version.getInjection(), key.getName())))
                .toList();
        return new SecretView(
                secret.getId(),
                secret.getName(),
                secret.getNamespace(),
                EnumNames.of(secret.getType()),
                keys.size(),
                keys,
                InjectionForms.view(version.getInjection()),
                version.getNumber(),
                version.getImmutable(),
                version.getCertificateExpiresAt(),
                users,
                secret.getCreatedBy(),
                secret.getCreatedAt(),
                secret.getUpdatedAt());
    }

    Flat flat(SecretIntake.Written written) {
        SecretView view = withUsers(written.secret());
        return new Flat(view, view, written.changed(), written.warnings());
    }

    Flat flat(Secret secret) {
        SecretView view = withUsers(secret);
        return new Flat(view, view, null, null);
    }

    static Resource<Secret> resource(State state, CommandBus bus) {
        return Resource.namespaced(
                "secret", state, State::secrets, Secret::getNamespace, bus, secret -> view(secret, null));
    }

    private SecretView withUsers(Secret secret) {
        return view(secret, usersOf(secret));
    }

    List<SecretView.User> usersOf(Secret secret) {
        return state.secretUsers().list(Table.key(secret.getNamespace(), secret.getName()), USERS_SHOWN).stream()
                .map(user -> new SecretView.User(user.getKind(), user.getName()))
                .toList();
    }

    /** Stark's client looks for the fields in both places. The last two are a write's alone. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Flat(
            @JsonUnwrapped SecretView fields,
            SecretView secret,
            @Nullable Boolean changed,
            @Nullable List<String> warnings) {}
}
