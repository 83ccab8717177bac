package dev.stark.domain.secret;

import static dev.stark.domain.decision.EventDescription.describe;
import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.secret.UpdateSecret;
import dev.stark.schemas.store.SecretUser;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Creating, updating and deleting secrets. Only metadata and ciphertext pass through here. */
public final class Secrets {
    /** Besides the current one. The data key of an older version is destroyed. */
    public static final int OLD_VERSIONS_KEPT = 10;

    private static final int USERS_NAMED = 6;

    private Secrets() {}

    public static void register(Handlers on) {
        on.kind("secret", State::secrets, (secret, state, at) -> summarise(secret));
        on.decide(CreateSecret.class, Namespaces.whenActive(Secrets::create));
        on.decide(UpdateSecret.class, Secrets::update);
        on.decide(DeleteSecret.class, Secrets::delete);
        on.decide(DestroySecretVersion.class, Secrets::destroy);
        on.event(
                SecretVersionDestroyed.class,
                body -> describeChange("destroyed", "version " + body.getVersion(), body.getName()),
                (body, event, state) -> state.secrets()
                        .update(
                                Table.key(event.getStream(), body.getName()),
                                secret -> secret.setRetained(secret.getRetained().stream()
                                        .filter(version -> version != body.getVersion())
                                        .toList())));
        on.event(SecretCreated.class, body -> describeVersion("created", body.getContent()), Secrets::created);
        on.event(SecretUpdated.class, body -> describeVersion("updated", body.getContent()), Secrets::updated);
        on.event(
                SecretDeleted.class,
                body -> describeChange("deleted", "", body.getName()),
                (body, event, state) -> state.secrets().delete(Table.key(event.getStream(), body.getName())));
    }

    /** Deletes a secret and the data key of each version, whoever uses it. */
    public static void remove(Secret secret, Changes changes) {
        changes.emit(new SecretDeleted(secret.getId(), secret.getName()));
        versionsWithKeys(secret).forEach(version -> changes.destroyKey(keyName(secret, version)));
    }

    /** Whether this data key is meant to exist. */
    public static boolean hasKey(DataKeyName name, State state) {
        return state.secrets()
                .get(Table.key(name.namespace(), name.secret()))
                .filter(secret -> secret.getId().equals(name.secretId())
                        && versionsWithKeys(secret).contains(name.version()))
                .isPresent();
    }

    /** Empty if this old version can still be opened. */
    public static Optional<Rejection> checkRetained(Secret secret, int version) {
        if (version > secret.getCurrent().getNumber()) {
            return Optional.of(Rejections.of(
                    RejectionCode.NOT_FOUND,
                    "%s has no version %d".formatted(SecretNames.describe(secret.getName()), version)));
        }
        return secret.getRetained().contains(version)
                ? Optional.empty()
                : Optional.of(Rejections.of(
                        RejectionCode.CONFLICT,
                        "version %d of %s is destroyed".formatted(version, SecretNames.describe(secret.getName()))));
    }

    /** The keys whose value is new in this version. */
    public static List<String> changedKeys(SecretVersion version) {
        return version.getKeys().stream()
                .filter(key -> key.getSince() == version.getNumber())
                .map(KeyInfo::getName)
                .toList();
    }

    private static Verdict create(CreateSecret command, Changes changes) {
        EncryptedVersion content = command.getProposed().getContent();
        if (changes.find(State::secrets, content.getName()).isPresent()) {
            return Verdict.conflict("%s already exists in namespace %s; update it, or choose another name"
                    .formatted(SecretNames.describe(content.getName()), quote(changes.stream())));
        }
        changes.emit(new SecretCreated(command.getType(), content));
        return keepKeyIfUsersAgree(command.getProposed(), changes);
    }

    private static Verdict update(UpdateSecret command, Changes changes) {
        Secret secret = changes.find(State::secrets, command.getName()).orElse(null);
        if (secret == null) {
            return notFound(command.getName(), changes);
        }
        Optional<Rejection> mismatch = checkVersion(secret, command.getIfVersion());
        if (mismatch.isPresent()) {
            return Verdict.reject(mismatch.get());
        }
        if (!secret.getId().equals(command.getBasedOnId())
                || secret.getCurrent().getNumber() != command.getBasedOnVersion()) {
            return Verdict.reject(
                    RejectionCode.STALE,
                    "%s was changed by another write; try again".formatted(SecretNames.describe(secret.getName())));
        }
        ProposedVersion proposed = command.getProposed();
        if (proposed == null) {
            return Verdict.accept(secret);
        }
        if (secret.getCurrent().getImmutable()) {
            return Verdict.conflict(
                    "%s is immutable; delete it and create it again".formatted(SecretNames.describe(secret.getName())));
        }
        Integer source = proposed.getContent().getVersion().getRestoredFrom();
        if (source != null && source != secret.getCurrent().getNumber()) {
            Optional<Rejection> gone = checkRetained(secret, source);
            if (gone.isPresent()) {
                return Verdict.reject(gone.get());
            }
        }
        changes.emit(new SecretUpdated(proposed.getContent()));
        if (secret.getRetained().size() >= OLD_VERSIONS_KEPT) {
            destroy(secret, secret.getRetained().get(0), changes);
        }
        return keepKeyIfUsersAgree(proposed, changes);
    }

    private static Verdict destroy(DestroySecretVersion command, Changes changes) {
        Secret secret = changes.find(State::secrets, command.getName()).orElse(null);
        if (secret == null) {
            return notFound(command.getName(), changes);
        }
        if (command.getVersion() == secret.getCurrent().getNumber()) {
            return Verdict.conflict("version %d is the current one of %s; write another first, or delete the secret"
                    .formatted(command.getVersion(), SecretNames.describe(secret.getName())));
        }
        if (secret.getRetained().contains(command.getVersion())) {
            destroy(secret, command.getVersion(), changes);
        } else if (command.getVersion() > secret.getCurrent().getNumber()) {
            return Verdict.reject(checkRetained(secret, command.getVersion()).orElseThrow());
        }
        return Verdict.accept(changes.state().secrets().require(changes.key(secret.getName())));
    }

    private static void destroy(Secret secret, int version, Changes changes) {
        changes.emit(new SecretVersionDestroyed(secret.getId(), secret.getName(), version));
        changes.destroyKey(keyName(secret, version));
    }

    private static Optional<Rejection> checkVersion(Secret secret, @Nullable Integer demanded) {
        int current = secret.getCurrent().getNumber();
        if (demanded == null || demanded == current) {
            return Optional.empty();
        }
        String message =
                "%s has version %d, not %d".formatted(SecretNames.describe(secret.getName()), current, demanded);
        return Optional.of(Rejections.of(RejectionCode.PRECONDITION_FAILED, message));
    }

    private static List<Integer> versionsWithKeys(Secret secret) {
        return Stream.concat(
                        secret.getRetained().stream(),
                        Stream.of(secret.getCurrent().getNumber()))
                .toList();
    }

    private static String keyName(Secret secret, int version) {
        return new DataKeyName(secret.getNamespace(), secret.getName(), secret.getId(), version).toString();
    }

    private static Verdict keepKeyIfUsersAgree(ProposedVersion proposed, Changes changes) {
        String key = changes.key(proposed.getContent().getName());
        changes.checkAtTheEnd(() -> firstBrokenUser(key, changes));
        changes.storeKey(DataKeyName.of(changes.stream(), proposed.getContent()).toString(), proposed.getDataKey());
        return Verdict.accept(changes.state().secrets().require(key));
    }

    private static Optional<Rejection> firstBrokenUser(String secretKey, Changes changes) {
        for (SecretUser user : changes.state().secretUsers().list(secretKey)) {
            Rejection conflict = Bindings.conflictOf(user, changes).orElse(null);
            if (conflict != null) {
                String message = "this would break " + Bindings.describe(user, changes) + ": " + conflict.getMessage();
                return Optional.of(new Rejection(conflict.getCode(), message, conflict.getFaults(), List.of()));
            }
        }
        return Optional.empty();
    }

    private static Verdict delete(DeleteSecret command, Changes changes) {
        String key = changes.key(command.getName());
        Secret secret = changes.state().secrets().get(key).orElse(null);
        if (secret == null) {
            return notFound(command.getName(), changes);
        }
        Optional<Rejection> mismatch = checkVersion(secret, command.getIfVersion());
        if (mismatch.isPresent()) {
            return Verdict.reject(mismatch.get());
        }
        List<SecretUser> users = changes.state().secretUsers().list(key, USERS_NAMED);
        if (!users.isEmpty() && !command.getIgnoreInUse()) {
            List<String> names =
                    users.stream().map(user -> Bindings.describe(user, changes)).toList();
            boolean updating = users.stream()
                    .anyMatch(user -> Bindings.ownerOf(user, changes).isPresent());
            String wayOut = updating
                    ? "wait until the pods of the earlier template are replaced (resume the service if it is paused)"
                    : "remove it there first";
            return Verdict.conflict("%s is used by %s; %s, or pass --ignore-in-use"
                    .formatted(SecretNames.describe(secret.getName()), Rejections.some(names), wayOut));
        }
        remove(secret, changes);
        return Verdict.accept(secret);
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
                                List.of(),
                                event.getActor().getId(),
                                event.getTime(),
                                event.getTime()));
    }

    private static void updated(SecretUpdated body, Event event, State state) {
        state.secrets().update(Table.key(event.getStream(), body.getContent().getName()), secret -> {
            secret.setRetained(versionsWithKeys(secret));
            secret.setCurrent(body.getContent().getVersion());
            secret.setUpdatedAt(event.getTime());
        });
    }

    private static EventDescription describeVersion(String action, EncryptedVersion content) {
        SecretVersion version = content.getVersion();
        String what = version.getRestoredFrom() == null
                ? "new values of " + changedKeys(version)
                : "a rollback to " + version.getRestoredFrom();
        return describeChange(action, "version " + version.getNumber() + ": " + what, content.getName());
    }

    private static EventDescription describeChange(String action, String detail, String name) {
        return describe(SecretNames.kindOf(name) + "." + action, detail, SecretNames.resourceOf(name));
    }

    private static Verdict notFound(String name, Changes changes) {
        return Verdict.notFound(
                SecretNames.isConfigMap(name) ? "ConfigMap" : "secret", SecretNames.given(name), changes.stream());
    }

    private static ResourceSummary summarise(Secret secret) {
        SecretVersion current = secret.getCurrent();
        return ResourceSummary.of(secret.getNamespace(), secret.getName())
                .with("version", current.getNumber())
                .with("type", EnumNames.of(secret.getType()))
                .with("keys", current.getKeys().stream().map(KeyInfo::getName).collect(Collectors.joining(", ")));
    }
}
