package dev.stark.domain.secret;

import static dev.stark.domain.Scenario.env;
import static dev.stark.domain.Scenario.files;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.VolumeInjection;
import java.time.Instant;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SecretRulesTest {
    private static SecretValues values(String... keysAndValues) {
        SecretValues values = new SecretValues();
        for (int i = 0; i < keysAndValues.length; i += 2) {
            values.put(keysAndValues[i], Plaintext.owning(keysAndValues[i + 1].getBytes(UTF_8)));
        }
        return values;
    }

    private static String faults(SecretType type, SecretValues values, Injection injection) {
        Faults faults = new Faults();
        SecretRules.check(type, 1, values, injection, faults);
        return faults.rejection().map(Rejection::getMessage).orElse("");
    }

    @Test
    void theSizeIsCountedInBytes() {
        String full = "€".repeat(SecretRules.MAX_BYTES / 3) + "x";
        assertThat(faults(SecretType.OPAQUE, values("k", full), files("/m"))).isEmpty();
        assertThat(faults(SecretType.OPAQUE, values("k", full, "l", "x"), files("/m")))
                .contains("1048577");
    }

    @Test
    void theSixtyFifthKeyIsRefused() {
        SecretValues values = new SecretValues();
        IntStream.range(0, 64).forEach(i -> values.put("k" + i, Plaintext.owning(new byte[0])));
        assertThat(faults(SecretType.OPAQUE, values, env(""))).isEmpty();
        values.put("one-more", Plaintext.owning(new byte[0]));
        assertThat(faults(SecretType.OPAQUE, values, env(""))).contains("at most 64 keys");
    }

    @ParameterizedTest
    @CsvSource({
        "TLS,tls.crt tls.key",
        "DOCKER_REGISTRY,server username password",
        "BASIC_AUTH,username password",
        "SSH_AUTH,ssh-privatekey"
    })
    void eachTypeNamesAllItsMissingKeys(SecretType type, String keys) {
        assertThat(faults(type, values("extra", "x"), env("")))
                .contains(Stream.of(keys.split(" ", -1))
                        .map(key -> "data." + key + ": is required")
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", "..", "a..b", "../x", "a/b", "has space", "hunter2\n", "é"})
    void aBadKeyIsRefusedWithoutBeingRepeated(String key) {
        assertThat(faults(SecretType.OPAQUE, values(key, "x"), files("/m")))
                .isEqualTo("data: each key must be " + NameRule.KEY.description());
    }

    @ParameterizedTest
    @CsvSource({
        "bad-key,'',BAD_KEY",
        "tls.crt,'',TLS_CRT",
        "1st,APP_,APP_1ST",
        ".auth_token,'',_AUTH_TOKEN",
        "username,DB_,DB_USERNAME"
    })
    void aKeyIsDeliveredUnderAStatedName(String key, String prefix, String variable) {
        assertThat(faults(SecretType.OPAQUE, values(key, "x"), env(prefix))).isEmpty();
        assertThat(Injections.target(env(prefix), key)).isEqualTo(variable);
    }

    @Test
    void aMappingIsTakenAsItIsAndPreservedKeysKeepTheirSpelling() {
        Injection injection = new Injection(new EnvInjection("P_", Map.of("username", "Database__User"), true));
        assertThat(Injections.target(injection, "username")).isEqualTo("Database__User");
        assertThat(Injections.target(injection, "db.Host")).isEqualTo("P_db.Host");
    }

    @Test
    void aKeyThatWouldBeDroppedOrOverwrittenIsRefused() {
        assertThat(faults(SecretType.OPAQUE, values("1st", "x"), env(""))).contains("1ST", "give a prefix");
        assertThat(faults(SecretType.OPAQUE, values("pwd", "x"), env(""))).contains("PWD, which the node sets");
        assertThat(faults(SecretType.OPAQUE, values("a-b", "x", "a_b", "y"), env("")))
                .contains("A_B", "\"a-b\"");
        assertThat(faults(
                        SecretType.OPAQUE,
                        values("a", "x", "b", "y"),
                        new Injection(new VolumeInjection("/m", Map.of("a", "b")))))
                .contains("delivered as b");
        assertThat(faults(
                        SecretType.OPAQUE,
                        values("a", "x"),
                        new Injection(new VolumeInjection("/m", Map.of("a", "../up", "z", "z")))))
                .contains("fileMapping.a: must be", "maps \"z\"");
    }

    @Test
    void whatIsProbablyNotMeantGetsAWarning() {
        SecretValues values = values("_x", "x", "pw", "pw\n", "nul", "a\0b", "path", "/");
        SecretVersion version = SecretRules.check(SecretType.OPAQUE, 1, values, env(""), new Faults());
        assertThat(String.join("\n", SecretRules.warnings(version, values, Instant.EPOCH)))
                .contains("starts with '_'", "--trim", "NUL", "$PATH");
    }

    @Test
    void plaintextPrintsAsRedactedAndIsWipedOnClose() {
        byte[] bytes = "hunter2".getBytes(UTF_8);
        Plaintext plaintext = Plaintext.owning(bytes);
        assertThat(plaintext).hasToString("[redacted]");
        plaintext.close();
        assertThat(bytes).containsOnly(0);
        assertThatThrownBy(plaintext::reveal).isInstanceOf(IllegalStateException.class);
    }
}
