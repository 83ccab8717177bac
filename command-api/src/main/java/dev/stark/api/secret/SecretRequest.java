package dev.stark.api.secret;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.route.Call;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretRules;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.InjectionView;
import dev.stark.schemas.secret.SecretVersion;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The body that creates or changes a secret. The first three fields are a creation's alone.
 *
 * @param generate from key to the length of a random value
 */
public record SecretRequest(
        @Nullable String name,
        @Nullable String namespace,
        @Nullable String type,
        @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> data,
        @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> binaryData,
        @Nullable Map<String, Integer> generate,
        @Nullable InjectionView injection,
        boolean immutable) {

    private static final int MIN_GENERATED = 8;
    private static final int MAX_GENERATED = 4096;
    private static final byte[] ALPHABET =
            "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789".getBytes(US_ASCII);

    boolean hasValues() {
        return data != null || binaryData != null || generate != null;
    }

    /** Whether it gives anything but values. */
    boolean hasSettings() {
        return injection != null || immutable;
    }

    /** The version comes with the settings of the one before it, or with the schema's defaults. */
    private void applySettings(SecretVersion version) {
        if (immutable) {
            version.setImmutable(true);
        }
    }

    /** For a secret that is given whole. */
    public SecretEdit toContent(Call call, Faults faults) {
        SecretEdit content = toEdit(call, true, faults);
        content.remove().forEach(key -> faults.invalid(fieldOf("data", key), "cannot hold null"));
        return content;
    }

    /** The values stay the call's, and are wiped with it. */
    SecretEdit toEdit(Call call, boolean replace, Faults faults) {
        return toEdit(call, replace, "a secret", SecretRules.MAX_KEYS, faults);
    }

    SecretEdit toEdit(Call call, boolean replace, String kind, int maxKeys, Faults faults) {
        SecretValues values = new SecretValues();
        Set<String> removed = new TreeSet<>();
        Set<String> seen = new HashSet<>();
        BiConsumer<String, Supplier<@Nullable Plaintext>> add = (key, source) -> {
            boolean isNew = seen.add(key);
            // An edit may remove as many keys as it sets.
            if (!isNew || seen.size() > 2 * maxKeys + 1) {
                faults.invalid(
                        "data",
                        seen.size() > 2 * maxKeys
                                ? kind + " may have at most " + maxKeys + " keys"
                                : "a key is in more than one of data, binaryData and generate");
                return;
            }
            Plaintext value = source.get();
            if (value == null) {
                removed.add(key);
            } else {
                values.put(key, call.hold(value));
            }
        };
        if (data != null) {
            data.forEach((key, value) -> add.accept(key, () -> value));
        }
        if (binaryData != null) {
            binaryData.forEach((key, base64) ->
                    add.accept(key, () -> base64 == null ? null : decode(fieldOf("binaryData", key), base64, faults)));
        }
        if (generate != null) {
            generate.forEach((key, length) -> add.accept(key, () -> random(fieldOf("generate", key), length, faults)));
        }
        return new SecretEdit(
                values,
                removed,
                replace,
                injection == null ? null : InjectionForms.parse(injection, faults),
                this::applySettings,
                call.ifMatch(),
                null);
    }

    private static String fieldOf(String map, String key) {
        return NameRule.KEY.accepts(key) ? map + "." + key : map;
    }

    private static Plaintext decode(String field, Plaintext base64, Faults faults) {
        try {
            return Plaintext.owning(Base64.getDecoder().decode(base64.reveal()));
        } catch (IllegalArgumentException e) {
            faults.invalid(field, "must be base64, on one line");
            return Plaintext.owning(new byte[0]);
        }
    }

    private static Plaintext random(String field, int length, Faults faults) {
        faults.requireRange(field, length, MIN_GENERATED, MAX_GENERATED);
        SecureRandom random = new SecureRandom();
        byte[] value = new byte[Math.max(0, Math.min(length, MAX_GENERATED))];
        for (int i = 0; i < value.length; i++) {
            value[i] = ALPHABET[random.nextInt(ALPHABET.length)];
        }
        return Plaintext.owning(value);
    }
}
