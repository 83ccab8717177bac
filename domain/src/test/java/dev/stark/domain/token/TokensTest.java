package dev.stark.domain.token;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.schemas.token.AccessToken;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TokensTest {
    @ParameterizedTest
    @CsvSource({"P1D, PT1H, false", "P1D, P90D, true", "P3650D, , true", "PT1M, PT1S, true", "-P1D, PT1H, false"})
    void aFastClockAtMostDoublesATokensLife(Duration ahead, @Nullable Duration life, boolean works) {
        Instant now = Instant.parse("2030-01-01T00:00:00Z");
        AccessToken token = Tokens.admin(UUID.randomUUID(), "ci", "hash", now.plus(ahead));
        token.setExpiresAt(life == null ? null : token.getCreatedAt().plus(life));

        assertThat(Tokens.lapse(token, now).isEmpty()).isEqualTo(works);
    }
}
