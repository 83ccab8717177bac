package dev.stark.api.intake;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.SecretCipher;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.ConfigMapRules;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.DataKeys;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.UpdateSecret;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The one place where values arrive in plaintext: it checks them, encrypts them and appends a command.
 *
 * <p>A version is encrypted whole and bound to its number, and the decider sees no plaintext, so merging happens here:
 * open the latest version, apply the edit, and propose the next on condition that none came between. If one did, start
 * again from that one.
 */
public final class SecretIntake {
    private final SecretCipher cipher;
    private final State state;
    private final VersionProposer proposals;
    private final CommandBus bus;
    private final Executor workers;

    /** The last queued update of each secret. They run one after another, so that this server's own writes do not race. */
    private final Map<String, CompletableFuture<Written>> lastUpdates = new ConcurrentHashMap<>();

    public SecretIntake(SecretCipher cipher, ReadModels reads, DataKeys dataKeys, CommandBus bus, Executor workers) {
        this.cipher = cipher;
        this.state = reads.state();
        this.proposals = new VersionProposer(cipher, reads, dataKeys);
        this.bus = bus;
        this.workers = workers;
    }

    /** @param faults what is already wrong with the request, to be reported together with what is found here */
    public CompletableFuture<Written> create(
            Sender sender, String namespace, String name, SecretType type, SecretEdit content, Faults faults) {
        List<String> warnings = new ArrayList<>();
        return bus.send(sender, namespace, first(namespace, name, type, content, faults, warnings))
                .thenApply(outcome -> Written.of(outcome, warnings));
    }

    /** The command that gives a secret this content, going by the read models. The decider refuses it if they are behind. */
    public SpecificRecord put(
            String namespace, String name, SecretType type, SecretEdit content, List<String> warnings) {
        Secret secret = state.secrets().get(Table.key(namespace, name)).orElse(null);
        if (secret == null) {
            return first(namespace, name, type, content, new Faults(), warnings);
        }
        if (secret.getType() != type) {
            throw Refusal.ofStatus(
                    409,
                    "it has the type " + EnumNames.of(secret.getType()) + ", which cannot change; delete it first");
        }
        return new UpdateSecret(
                name,
                secret.getId(),
                secret.getCurrent().getNumber(),
                proposals.next(secret, content, warnings).orElse(null),
                null);
    }

    /** The only way for a value to leave intake. The caller closes the result. */
    public SecretValues valuesOfConfigMap(Secret configMap) {
        if (!SecretNames.isConfigMap(configMap.getName())) {
            throw new IllegalArgumentException("the values of a secret are not to be read");
        }
        return proposals.currentValues(configMap);
    }

    private CreateSecret first(
            String namespace, String name, SecretType type, SecretEdit content, Faults faults, List<String> warnings) {
        boolean isConfigMap = SecretNames.isConfigMap(name);
        SecretVersion version = isConfigMap
                ? ConfigMapRules.check(1, content.set(), faults)
                : SecretRules.check(
                        type,
                        1,
                        content.set(),
                        requireNonNullElse(content.injection(), Injections.plainVariables()),
                        faults);
        Refusal.ifAny(faults);
        content.settings().accept(version);
        if (!isConfigMap) {
            warnings.addAll(SecretRules.warnings(version, content.set(), Instant.now()));
        }
        return new CreateSecret(type, cipher.encrypt(namespace, name, UUID.randomUUID(), version, content.set()));
    }

    public CompletableFuture<Written> update(Sender sender, String namespace, String name, SecretEdit edit) {
        String secret = Table.key(namespace, name);
        CompletableFuture<Written> mine = lastUpdates.compute(secret, (key, previous) -> {
            CompletableFuture<Boolean> previousEnded = previous == null
                    ? CompletableFuture.completedFuture(true)
                    : previous.handle((written, failure) -> true);
            return previousEnded.thenComposeAsync(ended -> attempt(sender, namespace, name, edit), workers);
        });
        return mine.whenComplete((written, failure) -> lastUpdates.remove(secret, mine));
    }

    /**
     * The decider is asked even when the secret is not in sight or the edit does not fit it: it may know a later version,
     * or remember this request. Only if it agrees on the version does the refusal stand.
     */
    private CompletableFuture<Written> attempt(Sender sender, String namespace, String name, SecretEdit edit) {
        UpdateSecret command = new UpdateSecret(name, null, 0, null, edit.ifVersion());
        List<String> warnings = new ArrayList<>();
        AtomicReference<@Nullable Refusal> unfit = new AtomicReference<>();
        state.secrets().get(Table.key(namespace, name)).ifPresent(secret -> {
            command.setBasedOnVersion(secret.getCurrent().getNumber());
            try {
                command.setProposed(proposals.next(secret, edit, warnings).orElse(null));
                command.setBasedOnId(secret.getId());
            } catch (Refusal refusal) {
                unfit.set(refusal);
            }
        });
        return bus.send(sender, namespace, command).thenCompose(outcome -> {
            if (!CommandBus.isStale(outcome)) {
                return CompletableFuture.completedFuture(Written.of(outcome, warnings));
            }
            Refusal refusal = unfit.get();
            boolean stands = refusal != null
                    && state.secrets()
                            .get(Table.key(namespace, name))
                            .filter(now -> now.getCurrent().getNumber() == command.getBasedOnVersion())
                            .isPresent();
            return stands
                    ? CompletableFuture.failedFuture(requireNonNull(refusal))
                    : attempt(sender, namespace, name, edit);
        });
    }

    /** A secret as a write left it. */
    public record Written(Secret secret, boolean changed, List<String> warnings) {
        static Written of(Outcome outcome, List<String> warnings) {
            Acceptance acceptance = CommandBus.accepted(outcome);
            return new Written((Secret) requireNonNull(acceptance.getResource()), acceptance.getChanged(), warnings);
        }
    }
}
