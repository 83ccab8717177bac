package dev.stark.domain.secret;

import static dev.stark.domain.Rejections.quote;

import dev.stark.domain.Changes;
import dev.stark.domain.Handlers;
import dev.stark.domain.Rejections;
import dev.stark.domain.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.UpdateSecret;
import dev.stark.schemas.store.SecretUser;
import java.util.List;

/** Creating, updating and deleting secrets. Only metadata and ciphertext pass through here. */
public final class Secrets {
    private static final int USERS_NAMED = 6;

    private Secrets() {}

    public static void register(Handlers on) {
        on.decide(CreateSecret.class, Namespaces.whenActive(Secrets::create));
        on.decide(UpdateSecret.class, Secrets::update);
        on.decide(DeleteSecret.class, Secrets::delete);
        on.evolve(SecretCreated.class, Secrets::created);
        on.evolve(SecretUpdated.class, Secrets::updated);
        on.evolve(
                SecretDeleted.class,
                (body, event, state) -> state.secrets().delete(Table.key(event.getStream(), body.getName())));
    }

    /** Deletes a secret and the data key of each version, whoever uses it. */
    public static void remove(Secret secret, Changes changes) {
        changes.emit(new SecretDeleted(secret.getId(), secret.getName()));
        for (int version = 1; version <= secret.getCurrent().getNumber(); version++) {
            changes.destroyKey(
                    new DataKeyName(secret.getNamespace(), secret.getName(), secret.getId(), version).toString());
        }
    }

    private static Verdict create(CreateSecret command, Changes changes) {
        EncryptedVersion content = command.getProposed().getContent();
        if (changes.state().secrets().get(changes.key(content.getName())).isPresent()) {
            return Verdict.reject(
                    RejectionCode.CONFLICT,
                    "secret %s already exists in namespace %s; update it, or choose another name"
                            .formatted(quote(content.getName()), quote(changes.stream())));
        }
        changes.emit(new SecretCreated(command.getType(), content));
        return keepKeyIfUsersAgree(command.getProposed(), changes);
    }

    private static Verdict update(UpdateSecret command, Changes changes) {
        Secret secret =
                changes.state().secrets().get(changes.key(command.getName())).orElse(null);
        if (secret == null) {
            return Verdict.notFound("secret", command.getName(), changes.stream());
        }
        if (!secret.getId().equals(command.getBasedOnId())
                || secret.getCurrent().getNumber() != command.getBasedOnVersion()) {
            return Verdict.reject(
                    RejectionCode.STALE,
                    "secret %s was changed by another write; try again".formatted(quote(secret.getName())));
        }
        ProposedVersion proposed = command.getProposed();
        if (proposed == null) {
            return Verdict.accept(secret);
        }
        changes.emit(new SecretUpdated(proposed.getContent()));
        return keepKeyIfUsersAgree(proposed, changes);
    }

    private static Verdict keepKeyIfUsersAgree(ProposedVersion proposed, Changes changes) {
        String key = changes.key(proposed.getContent().getName());
        for (SecretUser user : changes.state().secretUsers().list(key)) {
            Rejection conflict = Bindings.conflictOf(user, changes).orElse(null);
            if (conflict != null) {
                return Verdict.reject(new Rejection(
                        conflict.getCode(),
                        "this would break " + describe(user) + ": " + conflict.getMessage(),
                        conflict.getFaults(),
                        List.of()));
            }
        }
        changes.storeKey(DataKeyName.of(changes.stream(), proposed.getContent()).toString(), proposed.getDataKey());
        return Verdict.accept(changes.state().secrets().require(key));
    }

    private static Verdict delete(DeleteSecret command, Changes changes) {
        String key = changes.key(command.getName());
        Secret secret = changes.state().secrets().get(key).orElse(null);
        if (secret == null) {
            return Verdict.notFound("secret", command.getName(), changes.stream());
        }
        List<SecretUser> users = changes.state().secretUsers().list(key, USERS_NAMED);
        if (!users.isEmpty() && !command.getIgnoreInUse()) {
            return Verdict.reject(
                    RejectionCode.CONFLICT,
                    "secret %s is used by %s; remove it there first, or pass --ignore-in-use"
                            .formatted(
                                    quote(secret.getName()),
                                    Rejections.some(users.stream()
                                            .map(Secrets::describe)
                                            .toList())));
        }
        remove(secret, changes);
        return Verdict.accept(secret);
    }

    private static String describe(SecretUser user) {
        return user.getKind() + " " + quote(user.getName());
    }

    private static void created(SecretCreated body, Event event, State state) {
        EncryptedVersion content = body.getContent();
        state.secrets()
                .put(
                        Table.key(event.getStream(), content.getName()),
                        new Secret(
                                content.getSecretId(),
                                event.getStream(),
                                content.getName(),
                                body.getType(),
                                content.getVersion(),
                                event.getActor().getId(),
                                event.getTime(),
                                event.getTime()));
    }

    private static void updated(SecretUpdated body, Event event, State state) {
        state.secrets().update(Table.key(event.getStream(), body.getContent().getName()), secret -> {
            secret.setCurrent(body.getContent().getVersion());
            secret.setUpdatedAt(event.getTime());
        });
    }
}
