package dev.stark.api.intake;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.Table;
import dev.stark.events.crypto.SecretCipher;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.UpdateSecret;
import dev.stark.schemas.secret.WrappedKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * The one place where values arrive in plaintext: it checks them, encrypts them and appends a command.
 *
 * <p>A version is encrypted whole and bound to its number, and the decider sees no plaintext, so merging happens here:
 * open the latest version, apply the edit, and propose the next on condition that none came between. If one did, start
 * again from that one.
 */
public final class SecretIntake {
    private final SecretCipher cipher;
    private final ReadModels reads;
    private final CommandBus bus;
    private final Executor workers;

    /** The last update in line for each secret. Taking turns spares this server's own writes from racing. */
    private final Map<String, CompletableFuture<Written>> lines = new ConcurrentHashMap<>();

    public SecretIntake(SecretCipher cipher, ReadModels reads, CommandBus bus, Executor workers) {
        this.cipher = cipher;
        this.reads = reads;
        this.bus = bus;
        this.workers = workers;
    }

    /** @param faults what is already wrong with the request, to be reported together with what is found here */
    public CompletableFuture<Written> create(
            Sender sender,
            String namespace,
            String name,
            SecretType type,
            SecretValues values,
            Injection injection,
            Faults faults) {
        SecretVersion version = SecretRules.check(type, 1, values, injection, faults);
        Refusal.ifAny(faults);
        List<String> warnings = SecretRules.warnings(version, values, Instant.now());
        CreateSecret command =
                new CreateSecret(type, cipher.encrypt(namespace, name, UUID.randomUUID(), version, values));
        return bus.send(sender, namespace, command).thenApply(outcome -> Written.of(outcome, warnings));
    }

    public CompletableFuture<Written> update(Sender sender, String namespace, String name, SecretEdit edit) {
        String secret = Table.key(namespace, name);
        CompletableFuture<Written> mine = lines.compute(secret, (key, ahead) -> {
            CompletableFuture<Boolean> turn =
                    ahead == null ? CompletableFuture.completedFuture(true) : ahead.handle((written, failure) -> true);
            return turn.thenComposeAsync(now -> attempt(sender, namespace, name, edit), workers);
        });
        return mine.whenComplete((written, failure) -> lines.remove(secret, mine));
    }

    private CompletableFuture<Written> attempt(Sender sender, String namespace, String name, SecretEdit edit) {
        EncryptedVersion latest = reads.ciphertext(namespace, name).orElse(null);
        Secret secret = reads.state().secrets().get(Table.key(namespace, name)).orElse(null);
        List<String> warnings = new ArrayList<>();
        // With no such secret in sight the decider is still asked: it may know better, or remember this request.
        UpdateSecret command = new UpdateSecret(name, null, 0, null);
        if (latest != null && secret != null && secret.getId().equals(latest.getSecretId())) {
            Optional<WrappedKey> key = reads.dataKey(DataKeyName.of(namespace, latest));
            if (key.isEmpty() && sender.millisLeft() > Sender.PATIENCE.toMillis() / 2) {
                // The key is on another topic than its event, and may be a moment behind it.
                Executor soon = CompletableFuture.delayedExecutor(2, TimeUnit.MILLISECONDS, workers);
                return CompletableFuture.completedFuture(true)
                        .thenComposeAsync(later -> attempt(sender, namespace, name, edit), soon);
            }
            try {
                command = propose(secret, latest, key, edit, warnings);
            } catch (Refusal unfit) {
                return unlessRepeated(sender, namespace, command, unfit);
            }
        }
        return bus.send(sender, namespace, command)
                .thenCompose(outcome -> isStale(outcome)
                        ? attempt(sender, namespace, name, edit)
                        : CompletableFuture.completedFuture(Written.of(outcome, warnings)));
    }

    /** An edit that no longer fits the secret may be the repeat of one that did, which only the decider knows. */
    private CompletableFuture<Written> unlessRepeated(
            Sender sender, String namespace, UpdateSecret probe, Refusal unfit) {
        if (sender.requestDigest() == null) {
            throw unfit;
        }
        return bus.send(sender, namespace, probe).thenApply(outcome -> {
            if (isStale(outcome)) {
                throw unfit;
            }
            return Written.of(outcome, List.of());
        });
    }

    private static boolean isStale(Outcome outcome) {
        return outcome.getResult() instanceof Rejection rejection && rejection.getCode() == RejectionCode.STALE;
    }

    private UpdateSecret propose(
            Secret secret, EncryptedVersion latest, Optional<WrappedKey> key, SecretEdit edit, List<String> warnings) {
        SecretVersion before = latest.getVersion();
        try (SecretValues current = open(secret.getNamespace(), latest, key, edit);
                SecretValues next = edit.applyTo(current)) {
            Injection injection =
                    requireNonNullElse(edit.injection(), Injections.retaining(before.getInjection(), next.keys()));
            Faults faults = new Faults();
            SecretVersion version =
                    SecretRules.check(secret.getType(), before.getNumber() + 1, next, injection, faults);
            Refusal.ifAny(faults);
            boolean same = next.sameAs(current) && injection.equals(before.getInjection());
            warnings.addAll(SecretRules.warnings(version, next, Instant.now()));
            ProposedVersion proposed = same
                    ? null
                    : cipher.encrypt(secret.getNamespace(), secret.getName(), secret.getId(), version, next);
            return new UpdateSecret(secret.getName(), secret.getId(), before.getNumber(), proposed);
        }
    }

    /** A version that cannot be opened can still be replaced, which is how it is repaired. */
    private SecretValues open(String namespace, EncryptedVersion content, Optional<WrappedKey> key, SecretEdit edit) {
        try {
            return cipher.decrypt(
                    namespace,
                    content,
                    key.orElseThrow(() -> new UnreadableRecordException("its data key is missing")));
        } catch (UnreadableRecordException e) {
            if (edit.replace()) {
                return new SecretValues();
            }
            throw Refusal.of(Rejections.of(
                    RejectionCode.CONFLICT,
                    "secret %s cannot be merged into, as %s; give all its keys with --replace"
                            .formatted(Rejections.quote(content.getName()), e.getMessage())));
        }
    }

    /** A secret as a write left it. */
    public record Written(Secret secret, boolean changed, List<String> warnings) {
        static Written of(Outcome outcome, List<String> warnings) {
            Acceptance acceptance = CommandBus.accepted(outcome);
            return new Written((Secret) acceptance.getResource(), acceptance.getChanged(), warnings);
        }
    }
}
