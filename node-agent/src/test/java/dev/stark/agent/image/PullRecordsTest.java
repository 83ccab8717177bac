package dev.stark.agent.image;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.container.ImageName;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PullRecordsTest {
    private static final ImageName APP = ImageName.parse("r.example/app:1").orElseThrow();
    private static final UUID OURS = new UUID(0, 1);
    private static final UUID THEIRS = new UUID(0, 2);

    @TempDir
    Path directory;

    private PullRecords after(Duration time) throws IOException {
        return new PullRecords(directory.resolve("pulled.json"), Clock.fixed(Instant.EPOCH.plus(time), ZoneOffset.UTC));
    }

    @Test
    void anImageIsForThePullSecretsThatPulledItEvenAfterARestart() throws IOException {
        after(Duration.ZERO).add(APP, "first", Set.of(OURS));
        PullRecords records = after(Duration.ZERO);
        assertThat(records.find(APP, Set.of(OURS))).contains("first");
        assertThat(records.find(APP, Set.of(THEIRS))).isEmpty();
        assertThat(records.find(APP, Set.of())).isEmpty();

        records.add(APP, "first", Set.of());
        assertThat(records.find(APP, Set.of(THEIRS))).contains("first");
        records.add(APP, "second", Set.of(OURS));
        assertThat(records.find(APP, Set.of()))
                .as("the tag has moved to an image that needed a password")
                .isEmpty();
    }

    @Test
    void anImageIsUnusedOnceItsTimeHasPassedOrItsTagHasMoved() throws IOException {
        after(Duration.ZERO).add(APP, "first", Set.of());
        assertThat(after(ImageStore.UNUSED.minusSeconds(1)).isUnusedFor("first", ImageStore.UNUSED))
                .isFalse();
        PullRecords later = after(ImageStore.UNUSED);
        assertThat(later.isUnusedFor("first", ImageStore.UNUSED)).isTrue();
        later.touch("first");
        assertThat(later.isUnusedFor("first", ImageStore.UNUSED)).isFalse();
        later.add(APP, "second", Set.of());
        assertThat(later.isUnusedFor("first", ImageStore.UNUSED)).isTrue();
    }
}
