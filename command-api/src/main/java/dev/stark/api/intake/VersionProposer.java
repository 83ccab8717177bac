package dev.stark.api.intake;

import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.SecretCipher;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.ConfigMapRules;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.secret.Secrets;
import dev.stark.events.command.Refusal;
import dev.stark.events.kafka.DataKeys;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.WrappedKey;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Opens a secret, applies an edit, and encrypts the version that follows. */
final class VersionProposer {
    private static final Duration KEY_LAG = Duration.ofSeconds(2);

    private final SecretCipher cipher;
    private final ReadModels reads;
    private final DataKeys dataKeys;

    VersionProposer(SecretCipher cipher, ReadModels reads, DataKeys dataKeys) {
        this.cipher = cipher;
        this.reads = reads;
        this.dataKeys = dataKeys;
    }

    /** Empty if the edit changes nothing. */
    Optional<ProposedVersion> next(Secret secret, SecretEdit edit, List<String> warnings) {
        SecretVersion before = secret.getCurrent();
        Integer back = edit.rollBackTo();
        if (back != null && back != before.getNumber()) {
            Refusal.ifPresent(Secrets.checkRetained(secret, back));
        }
        // A version that cannot be opened can still be replaced, which is how it is repaired.
        try (Opened current = open(secret, before.getNumber(), edit.replace() || back != null);
                Opened old = back == null ? null : open(secret, back, false);
                SecretValues next =
                        edit.applyTo(requireNonNullElse(old, current).values())) {
            Opened base = requireNonNullElse(old, current);
            Injection injection = requireNonNullElse(
                    edit.injection(), Injections.retaining(base.version().getInjection(), next.keys()));
            Faults faults = new Faults();
            boolean isConfigMap = SecretNames.isConfigMap(secret.getName());
            SecretVersion checked = isConfigMap
                    ? ConfigMapRules.check(before.getNumber() + 1, next, faults)
                    : SecretRules.check(secret.getType(), before.getNumber() + 1, next, injection, faults);
            Refusal.ifAny(faults);
            SecretVersion version =
                    Wire.decode(SecretVersion.class, Wire.encode(before)); // A copy, so that its settings carry over.
            version.setInjection(injection);
            edit.settings().accept(version);
            boolean same = version.equals(before) && next.sameAs(current.values());
            version.setNumber(checked.getNumber());
            version.setKeys(checked.getKeys());
            version.setCertificateExpiresAt(checked.getCertificateExpiresAt());
            version.setRestoredFrom(back);
            Stream.of(current, base).forEach(earlier -> earlier.passOnAges(version, next));
            if (!isConfigMap) {
                warnings.addAll(SecretRules.warnings(version, next, Instant.now()));
            }
            return same
                    ? Optional.empty()
                    : Optional.of(
                            cipher.encrypt(secret.getNamespace(), secret.getName(), secret.getId(), version, next));
        }
    }

    SecretValues currentValues(Secret secret) {
        return open(secret, secret.getCurrent().getNumber(), false).values();
    }

    private Opened open(Secret secret, int number, boolean dispensable) {
        try {
            EncryptedVersion content = reads.ciphertext(secret.getId(), number)
                    .orElseThrow(() -> new UnreadableRecordException("it has just been destroyed"));
            WrappedKey key = dataKeys.await(DataKeyName.of(secret.getNamespace(), content), KEY_LAG)
                    .orElseThrow(() -> new UnreadableRecordException("its data key is missing"));
            return new Opened(content.getVersion(), cipher.decrypt(secret.getNamespace(), content, key));
        } catch (UnreadableRecordException e) {
            if (dispensable) {
                return new Opened(secret.getCurrent(), new SecretValues());
            }
            throw Refusal.ofStatus(
                    409,
                    "version %d of %s cannot be opened, as %s; give all its keys with --replace"
                            .formatted(number, SecretNames.describe(secret.getName()), e.getMessage()));
        }
    }

    private record Opened(SecretVersion version, SecretValues values) implements AutoCloseable {
        /** A value that stays the same keeps its age, which tells an auditor whether a leaked one is still in use. */
        void passOnAges(SecretVersion next, SecretValues nextValues) {
            for (KeyInfo key : next.getKeys()) {
                if (values.keys().contains(key.getName())
                        && values.get(key.getName()).sameAs(nextValues.get(key.getName()))) {
                    version.getKeys().stream()
                            .filter(old -> old.getName().equals(key.getName()))
                            .forEach(old -> key.setSince(Math.min(key.getSince(), old.getSince())));
                }
            }
        }

        @Override
        public void close() {
            values.close();
        }
    }
}
