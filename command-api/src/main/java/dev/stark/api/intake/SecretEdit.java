package dev.stark.api.intake;

import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.SecretVersion;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A change to a secret. Its values belong to the caller, who wipes them once the write is answered.
 *
 * @param replace drop the keys that are not set, instead of keeping them
 * @param injection null keeps the present one
 * @param settings sets those other fields of the version that the request gives; the rest stay as they were
 * @param ifVersion the version that the secret must have, if any
 * @param rollBackTo an old version whose values and injection take the place of the present ones
 */
public record SecretEdit(
        SecretValues set,
        Set<String> remove,
        boolean replace,
        @Nullable Injection injection,
        Consumer<SecretVersion> settings,
        @Nullable Integer ifVersion,
        @Nullable Integer rollBackTo) {
    public static SecretEdit rollback(int to, @Nullable Integer ifVersion) {
        return new SecretEdit(new SecretValues(), Set.of(), false, null, version -> {}, ifVersion, to);
    }

    SecretValues applyTo(SecretValues current) {
        SecretValues next = new SecretValues();
        if (!replace) {
            current.keys().stream()
                    .filter(key -> !remove.contains(key))
                    .forEach(key -> next.put(key, current.get(key).copy()));
        }
        set.keys().forEach(key -> next.put(key, set.get(key).copy()));
        return next;
    }
}
